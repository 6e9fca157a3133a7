"""The page of `ckp serve`. It shows what the library reads, plans, checks and draws.

Each step of a planner's work is an immutable `Work` under an address of its own. So a reload
loses nothing, Back undoes a change, and two tabs cannot disturb each other. Each is saved as it is
made, so the work outlasts the server.
"""
