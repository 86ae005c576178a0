using Sep2.SunSpec.Tests;

namespace Sep2Server.Tests;

internal static class FieldDevices
{
    /// <summary>A PV inverter of 10 kW on the older models, which delivers 6 kW and has no timers.</summary>
    public static FieldDevice Inverter(string manufacturer = "Example") =>
        new FieldDevice()
            .Named(manufacturer)
            .With(103, ("W", 6000), ("PhVphA", 230), ("PhVphB", 230), ("PhVphC", 230), ("Hz", 50), ("St", 4))
            .With(120, ("WRtg", 10_000), ("VArRtgQ1", 5000), ("VArRtgQ4", -5000))
            .With(121, ("VRef", 230))
            .With(
                123,
                ("WMaxLimPct", 100),
                ("WMaxLim_Ena", 0),
                ("VArWMaxPct", 0),
                ("VArPct_Mod", 1),
                ("VArPct_Ena", 0)
            );

    public static FieldDevice WithStorage(this FieldDevice inverter, int maxChargeW) =>
        inverter.With(
            124,
            ("WChaMax", maxChargeW),
            ("StorCtl_Mod", 0),
            ("OutWRte", 10_000),
            ("InWRte", 10_000),
            ("InOutWRte_SF", -2),
            ("ChaState", 0)
        );

    public static FieldDevice WithMeter(this FieldDevice device, int watts, string option = "") =>
        device.Named("WattNode", option).With(203, ("W", watts), ("PhV", 230));
}
