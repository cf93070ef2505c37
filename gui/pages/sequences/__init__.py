"""The Sequences page: a test's steps, a preview of its set points, and a rehearsal on the simulator."""
