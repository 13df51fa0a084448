(define (problem learn-5) (:domain decorator)
  (:objects
    room1 room2 - room
    colour1 colour2 colour3 - colour
    wall1 wall2 wall3 wall4 wall5 - wall)
  (:init
    (cracked wall4)
    (furnished room2)
    (new-plaster wall1)
    (new-plaster wall2)
    (new-plaster wall5)
    (painted wall3 colour3)
    (painted wall4 colour2)
    (wall-of wall1 room1)
    (wall-of wall2 room2)
    (wall-of wall3 room1)
    (wall-of wall4 room2)
    (wall-of wall5 room1))
  (:goal (and
    (painted wall1 colour3)
    (painted wall2 colour3)
    (painted wall3 colour1)
    (painted wall4 colour2)
    (painted wall5 colour3)
    (handed-back room1)
    (handed-back room2))))
