(define (problem learn-1) (:domain filmset)
  (:objects
    actor1 actor2 actor3 - actor
    scene1 scene2 scene3 - scene
    location1 location2 - location)
  (:init
    (cast-in actor1 scene1)
    (cast-in actor1 scene2)
    (cast-in actor1 scene3)
    (cast-in actor2 scene1)
    (cast-in actor3 scene2)
    (cast-in actor3 scene3)
    (made-up actor1)
    (made-up actor2)
    (messy scene2)
    (set-in scene1 location2)
    (set-in scene2 location1)
    (set-in scene3 location1)
    (unit-at location2))
  (:goal (and
    (in-the-can scene1)
    (in-the-can scene2)
    (in-the-can scene3))))
