(define (problem learn-2) (:domain hotel)
  (:objects
    guest1 guest2 guest3 - guest
    room1 room2 - room)
  (:init
    (corporate guest2)
    (expected guest1)
    (expected guest2)
    (expected guest3)
    (made-up room2)
    (minibar-stocked room1)
    (minibar-stocked room2)
    (step-free room2))
  (:goal (and
    (checked-out guest1)
    (checked-out guest2)
    (checked-out guest3))))
