(define (problem learn-4) (:domain filmset)
  (:objects
    actor1 actor2 actor3 - actor
    scene1 scene2 scene3 scene4 - scene
    location1 location2 - location)
  (:init
    (cast-in actor1 scene1)
    (cast-in actor1 scene3)
    (cast-in actor2 scene4)
    (cast-in actor3 scene1)
    (cast-in actor3 scene2)
    (cast-in actor3 scene4)
    (made-up actor1)
    (messy scene4)
    (minor actor2)
    (set-in scene1 location1)
    (set-in scene2 location1)
    (set-in scene3 location1)
    (set-in scene4 location2)
    (unit-at location1))
  (:goal (and
    (in-the-can scene1)
    (in-the-can scene2)
    (in-the-can scene3)
    (in-the-can scene4))))
