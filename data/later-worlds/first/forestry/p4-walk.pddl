(define (problem learn-4) (:domain forestry)
  (:objects
    site1 site2 site3 - site
    tree1 tree2 tree3 tree4 tree5 - tree
    harvester1 - harvester
    forwarder1 - forwarder)
  (:init
    (boggy site3)
    (located forwarder1 landing)
    (located harvester1 landing)
    (nest-in tree5)
    (ride landing site1)
    (ride site1 landing)
    (ride site1 site2)
    (ride site2 site1)
    (ride site2 site3)
    (ride site3 site2)
    (standing tree1 site1)
    (standing tree2 site3)
    (standing tree3 site2)
    (standing tree4 site2)
    (standing tree5 site2))
  (:goal (and
    (stacked tree1)
    (stacked tree2)
    (stacked tree3))))
