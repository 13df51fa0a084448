(define (problem learn-2) (:domain streetlamp)
  (:objects
    column1 column2 column3 - column
    lantern1 lantern2 - lantern)
  (:init
    (dead-lamp column1)
    (dead-lamp column3)
    (on-van lantern1)
    (on-van lantern2)
    (road column1 column2)
    (road column2 column1)
    (road column2 column3)
    (road column3 column2)
    (spigot-fits lantern1 column2)
    (spigot-fits lantern1 column3)
    (spigot-fits lantern2 column1)
    (van-at column3))
  (:goal (and
    (renewed column3)
    (not (coned column3))
    (renewed column1)
    (not (coned column1)))))
