"""The exact method. `driver.pyx` says which search runs when."""
