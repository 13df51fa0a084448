(define (problem greenhouse-p3)
  (:domain greenhouse)
  (:objects
    bed1 bed2 bed3 bed4 - bed
    basil fern mint - plant
    r1 r2 - rover)
  (:init
    (path bed1 bed2) (path bed2 bed3) (path bed2 bed4) (path bed3 bed4) (path bed4 bed1)
    (has-tap bed3) (has-tap bed4)
    (at r1 bed1) (tank-dry r1) (at r2 bed1) (tank-dry r2)
    (grows-in basil bed4) (thirsty basil) (grows-in fern bed3) (thirsty fern)
    (grows-in mint bed2) (thirsty mint))
  (:goal (and
    (watered basil) (watered fern) (watered mint))))
