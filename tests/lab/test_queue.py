import pytest

from hotbox.api.models import Job
from hotbox.errors import InputError
from hotbox.lab.jobs import Jobs
from hotbox.lab.model import Start


def test_a_queued_test_is_changed_in_its_place(lab, cli):
    first, second = (lab.add("short", "mortar") for _ in range(2))

    def queue():
        return [(slot.test.id, slot.test.sequence, slot.test.specimen) for slot in lab.status().schedule]

    cli("lab", "add", "endless", "--specimen", "polystyrene", "--instead-of", first, "--lab", lab.folder.path)
    assert queue() == [(first, "endless", "polystyrene"), (second, "short", "mortar")]
    lab.change(second, "short", "mortar", Start.NOW)
    assert queue()[0][0] == second
    lab.cancel(first)
    with pytest.raises(InputError, match="not in the queue"):
        lab.change(first, "short", "mortar")


def test_after_the_database_is_lost_no_new_test_passes_for_an_old_jobs(lab):
    jobs = Jobs(lab)
    jobs.attach(jobs.add(Job(client="A client")), old := lab.add("short", "mortar"))
    lab.close()
    (lab.folder.path / "lab.db").unlink()
    assert jobs.of_test(old).job.client == "A client"
    assert jobs.of_test(lab.add("short", "polystyrene")) is None


@pytest.mark.parametrize("left", [b"", b"\xef\xbb\xbf\r\n"])
def test_a_job_s_file_that_was_emptied_is_not_taken_for_a_job_without_a_client(lab, left):
    jobs = Jobs(lab)
    number = jobs.add(Job(client="Acme"))
    with pytest.raises(InputError, match="job 1 would be left with nothing"):
        jobs.change(number, Job())
    assert jobs.get(number).job.client == "Acme"
    (file := lab.folder.path / "jobs/0001.toml").write_bytes(left)
    for action in (jobs.all, lambda: jobs.add_note(number, "Dry", "First")):
        with pytest.raises(InputError, match=r"0001\.toml: is empty; restore this job from a backup"):
            action()
    assert file.read_bytes() == left
    file.unlink()
    assert jobs.all() == []
