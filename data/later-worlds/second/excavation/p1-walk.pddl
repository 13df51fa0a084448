(define (problem learn-1) (:domain excavation)
  (:objects
    context1 context2 context3 - context
    digger1 digger2 - digger
    find1 find2 find3 - find)
  (:init
    (burial context1)
    (burial context3)
    (fragile find1)
    (fragile find3)
    (lies-in find1 context1)
    (lies-in find2 context2)
    (lies-in find3 context1)
    (osteologist digger2)
    (overlies context1 context2)
    (overlies context2 context3))
  (:goal (and
    (catalogued find1)
    (catalogued find2)
    (catalogued find3)
    (not (broken find3)))))
