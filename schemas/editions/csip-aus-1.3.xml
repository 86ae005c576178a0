<?xml version="1.0" encoding="utf-8"?>
<!-- CSIP-AUS 1.3: a new namespace, storage, and prices that a client can fetch in one request. -->
<edition xmlns="urn:sep2server:schema" xmlns:s="urn:sep2server:schema" xmlns:xs="http://www.w3.org/2001/XMLSchema"
         name="CsipAus13" basedOn="CsipAus12"
         extensionNamespaces="https://csipaus.org/ns/v1.3 https://csipaus.org/ns/v1.3-beta/storage">
  <change type="DERControlBase">
    <xs:element name="opModStorageTargetW" type="ActivePower" minOccurs="0" s:extension="true"/>
  </change>

  <change type="DERCapability">
    <xs:element name="vppModesSupported" type="Hex1" minOccurs="0" s:extension="true"/>
  </change>

  <change type="DERSettings">
    <xs:element name="vppModesEnabled" type="Hex1" minOccurs="0" s:extension="true"/>
    <xs:element name="setMinWh" type="WattHour" minOccurs="0" s:extension="true"/>
  </change>

  <change type="TariffProfile">
    <xs:element name="CombinedTimeTariffIntervalListLink" type="CombinedTimeTariffIntervalListLink" s:extension="true"/>
  </change>

  <xs:complexType name="CombinedTimeTariffIntervalListLink"><xs:complexContent><xs:extension base="ListLink"/></xs:complexContent></xs:complexType>

  <change type="TimeTariffInterval">
    <xs:element name="ConsumptionTariffIntervalListSummary" type="ConsumptionTariffIntervalList" s:extension="true"/>
    <xs:element name="RateComponentLink" type="RateComponentLink"/>
  </change>

  <change type="TimeTariffIntervalList">
    <xs:attributeGroup ref="Polled"/>
  </change>

  <change type="RateComponentList">
    <xs:attributeGroup ref="Subscribable"/>
  </change>
</edition>
