(define (problem learn-4) (:domain hotel)
  (:objects
    guest1 guest2 guest3 guest4 - guest
    room1 room2 room3 - room)
  (:init
    (corporate guest1)
    (corporate guest3)
    (corporate guest4)
    (expected guest1)
    (expected guest2)
    (expected guest3)
    (expected guest4)
    (made-up room3)
    (minibar-stocked room1)
    (step-free room2))
  (:goal (and
    (checked-out guest1)
    (checked-out guest2)
    (checked-out guest3)
    (refreshed guest3)
    (checked-out guest4)
    (refreshed guest4))))
