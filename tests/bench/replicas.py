"""Replicas on PostgreSQL: what a second one gains, and what a job costs the database."""

import json
import os
from pathlib import Path

from cluster import Cluster, running_cluster
from rig import Rig, case, table
from service import J2, SUBMIT, rate, serve

JOB_MS = 55
JOBS_A_REPLICA = 40


def replicas(rig: Rig) -> None:
    day = case("leo6", moments=2)
    job = day | {"times": [day["times"][0] * JOB_MS / rig.ms(day)]}
    text, one, two = json.dumps(job), [], []
    with running_cluster(durable=True) as cluster:
        address = cluster.new_store()
        with serve(rig, 1, address) as (first, _log):
            for _ in range(3):
                one.append(first.load("bulk", SUBMIT, JOBS_A_REPLICA, text))
                with serve(rig, 1, address, first.tokens):
                    two.append(first.load("bulk", SUBMIT, 2 * JOBS_A_REPLICA, text))
    header = ["a job, ms", "one replica, jobs a second", "two", "ratio"]
    row = [rig.ms(job), rate(one), rate(two), rate(two) / rate(one)]
    table("Replicas of one worker, with every job posted to the first", header, [row])


def cpu_seconds(cluster: Cluster) -> float:
    """Of the server and all of its processes, ended ones included."""
    server = (cluster.folder / "data/postmaster.pid").read_text().split()[0]
    children = Path(f"/proc/{server}/task/{server}/children").read_text().split()
    stats = (Path(f"/proc/{pid}/stat").read_text() for pid in (server, *children))
    ticks = sum(int(field) for stat in stats for field in stat.rpartition(")")[2].split()[11:15])
    return ticks / os.sysconf("SC_CLK_TCK")


def database(rig: Rig) -> None:
    count = 2000
    with running_cluster(durable=True) as cluster:
        address = cluster.new_store()
        with serve(rig, 1, address) as (first, _log), serve(rig, 1, address, first.tokens):
            size = "SELECT pg_database_size(current_database())"
            seconds, stored = cpu_seconds(cluster), int(cluster.query(address, size)[0])
            run = first.load("bulk", SUBMIT, count, J2)
            seconds = cpu_seconds(cluster) - seconds
            stored = int(cluster.query(address, size)[0]) - stored
    header = ["jobs a second", "database's CPU ms a job", "kB stored a job"]
    row = [rate([run]), 1e3 * seconds / count, stored / count / 1e3]
    table("The J2 example on two replicas of one worker", header, [row])
