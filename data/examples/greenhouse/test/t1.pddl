(define (problem greenhouse-t1)
  (:domain greenhouse)
  (:objects
    bed1 bed2 bed3 bed4 - bed
    basil fern mint - plant
    r1 - rover)
  (:init
    (path bed1 bed2) (path bed2 bed3) (path bed3 bed1) (path bed3 bed4) (path bed4 bed1)
    (has-tap bed1) (has-tap bed4)
    (at r1 bed4) (tank-dry r1)
    (grows-in basil bed3) (thirsty basil) (grows-in fern bed3) (thirsty fern)
    (grows-in mint bed1) (thirsty mint))
  (:goal (and
    (watered basil) (watered fern) (watered mint))))
