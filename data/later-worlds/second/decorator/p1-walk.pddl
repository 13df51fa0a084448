(define (problem learn-1) (:domain decorator)
  (:objects
    room1 - room
    colour1 colour2 - colour
    wall1 wall2 wall3 - wall)
  (:init
    (cracked wall1)
    (furnished room1)
    (new-plaster wall2)
    (new-plaster wall3)
    (painted wall1 colour1)
    (wall-of wall1 room1)
    (wall-of wall2 room1)
    (wall-of wall3 room1))
  (:goal (and
    (painted wall1 colour1)
    (painted wall2 colour1)
    (painted wall3 colour2)
    (handed-back room1))))
