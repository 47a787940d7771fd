<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
<entry><content><ReadingType xmlns="http://naesb.org/espi"><flowDirection>1</flowDirection><uom>72</uom></ReadingType></content></entry>
<entry><content><IntervalBlock xmlns="http://naesb.org/espi">
<IntervalReading><timePeriod><duration>3600</duration><start>1750305600</start></timePeriod><value>400</value></IntervalReading>
<IntervalReading><timePeriod><duration>3600</duration><start>1750309200</start></timePeriod><value>800</value></IntervalReading>
<IntervalReading><timePeriod><duration>3600</duration><start>1750312800</start></timePeriod><value>1200</value></IntervalReading>
</IntervalBlock></content></entry>
</feed>
