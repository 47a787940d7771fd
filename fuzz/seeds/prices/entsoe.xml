<?xml version="1.0" encoding="utf-8"?>
<Publication_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3">
<TimeSeries><in_Domain.mRID>10YFR-RTE------C</in_Domain.mRID><price_Measure_Unit.name>MWH</price_Measure_Unit.name><curveType>A03</curveType>
<Period><timeInterval><start>2025-06-18T22:00Z</start><end>2025-06-19T22:00Z</end></timeInterval><resolution>PT15M</resolution>
<Point><position>1</position><price.amount>40.5</price.amount></Point>
<Point><position>5</position><price.amount>41.5</price.amount></Point>
<Point><position>9</position><price.amount>42.5</price.amount></Point>
</Period></TimeSeries>
</Publication_MarketDocument>
