using static Sep2.SunSpec.MeasurementPoints;

namespace Sep2.SunSpec;

/// <summary>What a device's models say about it. It has no I/O.</summary>
internal static class Reports
{
    public static Nameplate NameplateOf(ModelSet models) =>
        new(models[1]?.TextOf("Mn"), models[1]?.TextOf("Md"), models[1]?.TextOf("Vr"), models[1]?.TextOf("SN"));

    public static IEnumerable<ModelBlock?> CapacityBlocks(ModelSet models) =>
        [models[702], models[713], models[120], models[121], models[124], models[802]];

    public static DerCapacity CapacityOf(ModelSet models)
    {
        var (der, plate, settings, battery) = (models[702], models[120], models[121], models[802]);
        var rated = new DerRatings
        {
            MaxW = der?["WMaxRtg"] ?? plate?["WRtg"],
            MaxVA = der?["VAMaxRtg"] ?? plate?["VARtg"],
            MaxVar = der?["VarMaxInjRtg"] ?? Magnitude(plate?["VArRtgQ1"]),
            MaxVarNeg = der?["VarMaxAbsRtg"] ?? Magnitude(plate?["VArRtgQ4"]),
            MaxChargeW = der?["WChaRteMaxRtg"] ?? plate?["MaxChaRte"] ?? battery?["WChaRteMax"],
            MaxDischargeW = der?["WDisChaRteMaxRtg"] ?? plate?["MaxDisChaRte"] ?? battery?["WDisChaRteMax"],
            MaxWh = models[713]?["WHRtg"] ?? plate?["WHRtg"] ?? battery?["WHRtg"],
            NominalV = der?["VNomRtg"],
        };
        return new(
            rated,
            rated with
            {
                MaxW = der?["WMax"] ?? settings?["WMax"] ?? rated.MaxW,
                MaxVA = der?["VAMax"] ?? settings?["VAMax"] ?? rated.MaxVA,
                MaxVar = der?["VarMaxInj"] ?? Magnitude(settings?["VArMaxQ1"]) ?? rated.MaxVar,
                MaxVarNeg = der?["VarMaxAbs"] ?? Magnitude(settings?["VArMaxQ4"]) ?? rated.MaxVarNeg,
                MaxChargeW = der?["WChaRteMax"] ?? models[124]?["WChaMax"] ?? rated.MaxChargeW,
                MaxDischargeW = der?["WDisChaRteMax"] ?? rated.MaxDischargeW,
                NominalV = der?["VNom"] ?? settings?["VRef"] ?? rated.NominalV,
            }
        );
    }

    public static IEnumerable<ModelBlock?> ReadingBlocks(ModelSet models) =>
        [models.Inverter, models.Meter, models[122], models[713], models[802], models[124]];

    public static DerReading ReadingOf(ModelSet models, SunSpecOptions options)
    {
        var inverter = models.Inverter;
        var state = inverter?["InvSt"] ?? (inverter?.Id == 701 ? null : inverter?["St"] - 1);
        var charge = models[713]?["SoC"] ?? models[802]?["SoC"] ?? models[124]?["ChaState"];
        return new()
        {
            Der = inverter is null ? null : Read(inverter, 1),
            Meter = models.Meter is { } meter ? Read(meter, options.MeterPositiveIsExport ? 1 : -1) : null,
            State = state is >= 0 and <= (int)OperatingState.Standby ? (OperatingState)(int)state : null,
            Connected = (inverter?["ConnSt"] ?? models[122]?["ECPConn"]) is (0 or 1) and var connected
                ? connected == 1
                : null,
            Alarms = (inverter?["Alrm"] ?? inverter?["Evt1"]) is { } bits
                ? (DerAlarms)((uint)bits & (((uint)DerAlarms.Manufacturer << 1) - 1))
                : null,
            StateOfChargePct = charge <= 100 ? charge : null,
        };
    }
}
