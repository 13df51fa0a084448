(define (problem learn-2) (:domain zoo)
  (:objects
    animal1 animal2 - animal
    pen1 pen2 pen3 - pen
    keeper1 keeper2 - keeper)
  (:init
    (dangerous animal1)
    (dangerous animal2)
    (housed animal1 pen2)
    (housed animal2 pen2)
    (in-corridor keeper1)
    (in-corridor keeper2)
    (senior keeper2)
    (slide-between pen1 pen2)
    (slide-between pen1 pen3)
    (slide-between pen2 pen1)
    (slide-between pen2 pen3)
    (slide-between pen3 pen1)
    (slide-between pen3 pen2)
    (soiled pen1)
    (soiled pen2))
  (:goal (and
    (in-corridor keeper1)
    (in-corridor keeper2)
    (fed animal1)
    (fed animal2)
    (not (soiled pen1))
    (not (soiled pen2)))))
