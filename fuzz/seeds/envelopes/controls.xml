<DERControlList xmlns="urn:ieee:std:2030.5:ns" xmlns:c="https://csipaus.org/ns">
<DERControl><EventStatus><currentStatus>1</currentStatus></EventStatus>
<interval><duration>1800</duration><start>1750284000</start></interval>
<DERControlBase><c:opModExpLimW><multiplier>1</multiplier><value>150</value></c:opModExpLimW>
</DERControlBase></DERControl>
<DERControl><interval><duration>900</duration><start>1750285200</start></interval>
<DERControlBase><opModConnect>false</opModConnect>
<c:opModExpLimW><multiplier>0</multiplier><value>0</value></c:opModExpLimW></DERControlBase></DERControl>
<DefaultDERControl><DERControlBase>
<c:opModExpLimW><multiplier>3</multiplier><value>5</value></c:opModExpLimW></DERControlBase></DefaultDERControl>
</DERControlList>
