(define (problem learn-1) (:domain firecrew)
  (:objects
    room1 room2 room3 - room
    firefighter1 - firefighter
    casualty1 - casualty)
  (:init
    (burning room1)
    (burning room2)
    (burning room3)
    (doorway room1 room2)
    (doorway room1 street)
    (doorway room2 room1)
    (doorway room3 street)
    (doorway street room1)
    (doorway street room3)
    (electrical room2)
    (electrical room3)
    (has-window room1)
    (has-window room2)
    (lying casualty1 room1)
    (position firefighter1 street))
  (:goal (and
    (not (burning room1))
    (not (smoky room1))
    (not (burning room2))
    (not (smoky room2))
    (not (burning room3))
    (safe casualty1))))
