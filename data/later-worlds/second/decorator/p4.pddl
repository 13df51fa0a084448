(define (problem learn-4) (:domain decorator)
  (:objects
    room1 room2 - room
    colour1 colour2 - colour
    wall1 wall2 wall3 wall4 - wall)
  (:init
    (cracked wall2)
    (furnished room1)
    (furnished room2)
    (new-plaster wall2)
    (new-plaster wall3)
    (painted wall1 colour2)
    (painted wall4 colour2)
    (wall-of wall1 room1)
    (wall-of wall2 room2)
    (wall-of wall3 room1)
    (wall-of wall4 room2))
  (:goal (and
    (painted wall1 colour1)
    (painted wall2 colour2)
    (painted wall3 colour2)
    (painted wall4 colour1)
    (handed-back room1)
    (handed-back room2))))
