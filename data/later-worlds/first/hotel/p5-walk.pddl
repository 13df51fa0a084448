(define (problem learn-5) (:domain hotel)
  (:objects
    guest1 guest2 guest3 guest4 guest5 - guest
    room1 room2 room3 - room)
  (:init
    (corporate guest1)
    (expected guest1)
    (expected guest2)
    (expected guest3)
    (expected guest4)
    (expected guest5)
    (made-up room2)
    (made-up room3)
    (minibar-stocked room3)
    (step-free room1))
  (:goal (and
    (checked-out guest1)
    (checked-out guest2)
    (refreshed guest2)
    (checked-out guest3)
    (refreshed guest3)
    (checked-out guest4)
    (checked-out guest5)
    (refreshed guest5))))
