(define (problem learn-2) (:domain excavation)
  (:objects
    context1 context2 context3 - context
    digger1 digger2 - digger
    find1 find2 find3 - find)
  (:init
    (fragile find1)
    (fragile find2)
    (fragile find3)
    (lies-in find1 context2)
    (lies-in find2 context3)
    (lies-in find3 context3)
    (osteologist digger1)
    (overlies context1 context2)
    (overlies context2 context3))
  (:goal (and
    (catalogued find1)
    (not (broken find1))
    (catalogued find2)
    (not (broken find2))
    (catalogued find3)
    (not (broken find3)))))
