(define (problem learn-1) (:domain postround)
  (:objects
    address1 address2 address3 - address
    postie1 - postie
    item1 item2 item3 - item)
  (:init
    (addressed item1 address2)
    (addressed item2 address3)
    (addressed item3 address1)
    (footpath address1 address3)
    (footpath address1 office)
    (footpath address2 address3)
    (footpath address2 office)
    (footpath address3 address1)
    (footpath address3 address2)
    (footpath office address1)
    (footpath office address2)
    (in-frame item2)
    (signed-for item3)
    (someone-home address1)
    (someone-home address2)
    (standing-at postie1 office)
    (unsorted item1)
    (unsorted item3))
  (:goal (and
    (standing-at postie1 office)
    (delivered item1)
    (delivered item2)
    (delivered item3))))
