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
