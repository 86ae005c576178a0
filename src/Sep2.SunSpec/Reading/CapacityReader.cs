using static Sep2.SunSpec.MeasurementPoints;

namespace Sep2.SunSpec;

/// <summary>What a device's models say that it is built for and set to. It has no I/O.</summary>
internal static class CapacityReader
{
    public static Nameplate NameplateOf(ModelSet models) =>
        new(models[1]?.TextOf("Mn"), models[1]?.TextOf("Md"), models[1]?.TextOf("Vr"), models[1]?.TextOf("SN"));

    public static IEnumerable<ModelBlock?> Blocks(ModelSet models) =>
        [
            models[702],
            models[713],
            models[120],
            models[121],
            models[124],
            models[802],
            .. Enum.GetValues<DerMode>()
                .Where(mode => mode.IsGridSetting())
                .Select(mode => GridPoints.BlockOf(mode, models)),
        ];

    public static DerCapacity Read(ModelSet models) =>
        new(WithoutEmptyBattery(RatingsOf(models)), SettingsOf(models))
        {
            Grid = GridPoints.Read(models),
            HasStateOfCharge =
                models[713]?["SoC"] is not null || models[802]?["SoC"] > 0 || models[124]?["ChaState"] > 0,
            HasAutonomousVRef = models[705]?["Crv[1].VRefAutoEna"] is not null,
        };

    public static DerRatings SettingsOf(ModelSet models)
    {
        var (rated, der, settings) = (WithoutEmptyBattery(RatingsOf(models)), models[702], models[121]);
        var set = rated with
        {
            MaxW = der?["WMax"] ?? settings?["WMax"] ?? rated.MaxW,
            MaxVA = der?["VAMax"] ?? settings?["VAMax"] ?? rated.MaxVA,
            MaxVar = der?["VarMaxInj"] ?? Magnitude(settings?["VArMaxQ1"]) ?? rated.MaxVar,
            MaxVarNeg = der?["VarMaxAbs"] ?? Magnitude(settings?["VArMaxQ4"]) ?? rated.MaxVarNeg,
            MaxChargeW = der?["WChaRteMax"] ?? models[124]?["WChaMax"] ?? rated.MaxChargeW,
            MaxDischargeW = der?["WDisChaRteMax"] ?? rated.MaxDischargeW,
            NominalV = der?["VNom"] ?? settings?["VRef"] ?? rated.NominalV,
        };

        // A hybrid inverter keeps the ratings of its battery port while no battery is connected.
        return models[124]?["WChaMax"] == 0
            ? set with
            {
                MaxChargeW = 0,
                MaxDischargeW = null,
                MaxWh = null,
            }
            : WithoutEmptyBattery(set);
    }

    private static DerRatings RatingsOf(ModelSet models)
    {
        var (der, plate, battery) = (models[702], models[120], models[802]);
        return new()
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
    }

    // A PV inverter that rates its missing battery with zeros would otherwise pass for one that cannot deliver power.
    private static DerRatings WithoutEmptyBattery(DerRatings ratings) =>
        ratings is { MaxDischargeW: 0, MaxChargeW: null or 0 }
            ? ratings with
            {
                MaxDischargeW = null,
                MaxWh = ratings.MaxWh > 0 ? ratings.MaxWh : null,
            }
            : ratings;
}
