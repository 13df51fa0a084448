(define (problem harbour-t2)
  (:domain harbour)
  (:objects
    north east south west inner - quay
    c1 c2 c3 c4 spare - crate
    ada bea - barge)
  (:init
    (channel east south) (channel inner north) (channel north east) (channel north south)
    (channel south west) (channel west inner)
    (has-crane east) (has-crane south) (has-crane west)
    (moored ada inner) (empty ada) (moored bea east) (empty bea)
    (stacked c1 west) (stacked c2 east) (stacked c3 east) (stacked c4 west)
    (stacked spare north))
  (:goal (and
    (stacked c1 east) (stacked c2 south) (stacked c3 west) (stacked c4 south))))
