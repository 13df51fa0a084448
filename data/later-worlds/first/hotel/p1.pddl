(define (problem learn-1) (:domain hotel)
  (:objects
    guest1 guest2 guest3 - guest
    room1 room2 - room)
  (:init
    (corporate guest2)
    (expected guest1)
    (expected guest2)
    (expected guest3)
    (made-up room1)
    (minibar-stocked room1)
    (minibar-stocked room2)
    (step-free room1)
    (wheelchair guest1)
    (wheelchair guest2))
  (:goal (and
    (checked-out guest1)
    (refreshed guest1)
    (checked-out guest2)
    (refreshed guest2)
    (checked-out guest3)
    (refreshed guest3))))
