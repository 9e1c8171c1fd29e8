"""Web Push: a line on the phone which says that there is news, and nothing of what it is.

`subscriptions` stores a browser's address at one of the allowed `services`. `queueing` stores a push with the notice,
under one of the `topics`. `sending` encrypts it for that browser, and signs it with the installation's key (`keys`).
"""
