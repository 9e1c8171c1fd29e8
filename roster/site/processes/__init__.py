"""The processes behind `serve` and `qcluster`.

    serve                    answers requests (`serving`, `web`), beside any further web processes
      keeper                 loads the code once, starts the clusters, and gives their signs of life (`keeper`)
        a cluster for each queue: django-q2's sentinel, with its pusher, its monitor and its workers (`clusters`)

The mail cluster's worker also sends pushes, does the chores and takes the backup, each in a thread (`errands`).
Every process ends with its parent (`lifeline`).
"""
