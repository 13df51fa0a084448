(define (problem learn-2) (:domain firecrew)
  (:objects
    room1 room2 room3 - room
    firefighter1 - firefighter
    casualty1 - casualty)
  (:init
    (burning room1)
    (burning room3)
    (doorway room1 room2)
    (doorway room1 street)
    (doorway room2 room1)
    (doorway room2 room3)
    (doorway room2 street)
    (doorway room3 room2)
    (doorway street room1)
    (doorway street room2)
    (electrical room2)
    (has-window room3)
    (lying casualty1 room3)
    (position firefighter1 street)
    (smoky room1)
    (smoky room3))
  (:goal (and
    (not (burning room1))
    (not (burning room3))
    (not (smoky room3))
    (safe casualty1))))
