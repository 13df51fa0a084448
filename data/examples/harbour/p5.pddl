(define (problem harbour-p5)
  (:domain harbour)
  (:objects
    north east south west inner outer - quay
    c1 c2 c3 c4 c5 spare - crate
    ada bea - barge)
  (:init
    (channel east south) (channel inner outer) (channel north east) (channel outer north)
    (channel south west) (channel west east) (channel west inner)
    (has-crane inner) (has-crane outer) (has-crane south)
    (moored ada east) (empty ada) (moored bea north) (empty bea)
    (stacked c1 south) (stacked c2 south) (stacked c3 south) (stacked c4 south)
    (stacked c5 inner) (stacked spare north))
  (:goal (and
    (stacked c1 outer) (stacked c2 outer) (stacked c3 inner) (stacked c4 outer)
    (stacked c5 outer))))
