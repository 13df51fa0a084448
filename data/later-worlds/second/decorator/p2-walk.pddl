(define (problem learn-2) (:domain decorator)
  (:objects
    room1 - room
    colour1 colour2 - colour
    wall1 wall2 wall3 - wall)
  (:init
    (cracked wall2)
    (cracked wall3)
    (furnished room1)
    (new-plaster wall1)
    (painted wall2 colour2)
    (painted wall3 colour1)
    (wall-of wall1 room1)
    (wall-of wall2 room1)
    (wall-of wall3 room1))
  (:goal (and
    (painted wall1 colour2)
    (painted wall2 colour1)
    (painted wall3 colour2)
    (handed-back room1))))
