using Sep2.Fleet;
using Sep2.Schema;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>What a device is and does, as the reports of 2030.5. What it does not report is left out.</summary>
internal static class DerReports
{
    // Each mode's bit in 2018, in the draft and in 2013.
    private static readonly Dictionary<Mode, int?[]> Bits = new()
    {
        [Mode.Connect] = [2, 11, null],
        [Mode.Energize] = [3, 12, null],
        [Mode.FixedPFAbsorbW] = [4, null, null],
        [Mode.FixedPFInjectW] = [5, 15, 14],
        [Mode.FixedVarPct] = [6, 14, 13],
        [Mode.FixedWPct] = [7, 16, 12],
        [Mode.FreqDroop] = [8, 2, null],
        [Mode.HfrtMayTrip] = [10, null, null],
        [Mode.HfrtMustTrip] = [11, 10, null],
        [Mode.HvrtMayTrip] = [12, null, null],
        [Mode.HvrtMomentaryCessation] = [13, 7, null],
        [Mode.HvrtMustTrip] = [14, 8, null],
        [Mode.LfrtMayTrip] = [15, null, null],
        [Mode.LfrtMustTrip] = [16, 9, null],
        [Mode.LvrtMayTrip] = [17, null, null],
        [Mode.LvrtMomentaryCessation] = [18, 5, null],
        [Mode.LvrtMustTrip] = [19, 6, null],
        [Mode.MaxLimWPct] = [20, 13, null],
        [Mode.TargetVar] = [21, 18, null],
        [Mode.TargetW] = [22, 17, null],
        [Mode.VoltVar] = [23, 0, 0],
        [Mode.VoltWatt] = [24, 4, 3],
        [Mode.WattVar] = [26, 21, null],
    };

    private static readonly (DerAlarms Alarm, int Bit)[] AlarmBits =
    [
        (DerAlarms.AcOverVoltage, 1),
        (DerAlarms.AcUnderVoltage, 2),
        (DerAlarms.OverFrequency, 3),
        (DerAlarms.UnderFrequency, 4),
        (DerAlarms.ManualShutdown, 7),
    ];

    /// <summary>The bits of <c>alarmStatus</c> that are set.</summary>
    public static IEnumerable<int> BitsOf(DerAlarms alarms) =>
        AlarmBits.Where(known => alarms.HasFlag(known.Alarm)).Select(known => known.Bit);

    /// <summary>Null without a power rating, which the report must have.</summary>
    public static DERCapability? Capability(DerDriver driver, Edition edition)
    {
        var rated = driver.Capacity.Rated;
        var modes = ModesOf(driver);
        return Power(rated.MaxW ?? driver.Capacity.Set.MaxW) is not { } maxW
            ? null
            : new()
            {
                ModesSupported = Bitmap(modes, edition),
                ModesSupported2 = SecondBitmap(modes),
                DoeModesSupported = DoeBitmap(modes),
                VppModesSupported = Bitmap(modes, 1, Mode.StorageTargetW),
                RtgMaxW = maxW,

                // Those editions require it, and SunSpec's ratings do not say how many phases share the power.
                RtgMaxA = edition.IsBefore2018() ? new() : null,
                RtgMaxVA = Apparent(rated.MaxVA),
                RtgMaxVar = Reactive(rated.MaxVar),
                RtgMaxVarNeg = Reactive(-rated.MaxVarNeg),
                RtgMaxChargeRateW = Power(rated.MaxChargeW),
                RtgMaxDischargeRateW = Power(rated.MaxDischargeW),
                RtgMaxWh = Energy(rated.MaxWh),
                RtgVNom = Voltage(rated.NominalV),
                Type = (byte)(rated.MaxWh > 0 ? 80 : 0),
            };
    }

    public static DERSettings? Settings(DerDriver driver, Edition edition, long now)
    {
        var set = driver.Capacity.Set;
        var modes = ModesOf(driver);
        var rate = driver.Capacity.Grid.RampPctPerSecond;
        var service = driver.Capacity.Grid.EnterService;
        return Power(set.MaxW) is not { } maxW
            ? null
            : new()
            {
                ModesEnabled = Bitmap(modes, edition),
                ModesEnabled2 = SecondBitmap(modes),
                DoeModesEnabled = DoeBitmap(modes),
                VppModesEnabled = Bitmap(modes, 1, Mode.StorageTargetW),
                SetMaxW = maxW,
                SetMaxVA = Apparent(set.MaxVA),
                SetMaxVar = Reactive(set.MaxVar),
                SetMaxVarNeg = Reactive(-set.MaxVarNeg),
                SetMaxChargeRateW = Power(set.MaxChargeW),
                SetMaxDischargeRateW = Power(set.MaxDischargeW),
                SetMaxWh = Energy(set.MaxWh),
                SetVNom = Voltage(set.NominalV),
                SetGradW = Hundredths<ushort>(rate) ?? 0,
                SetESDelay = Hundredths<uint>(service?.DelaySeconds),
                SetESRandomDelay = Hundredths<uint>(service?.RandomDelaySeconds),
                SetESRampTms = Hundredths<uint>(service?.RampSeconds),
                SetESHighFreq = Hundredths<ushort>(service?.HighHz),
                SetESLowFreq = Hundredths<ushort>(service?.LowHz),
                SetESHighVolt = Hundredths<short>(service?.HighVoltPct),
                SetESLowVolt = Hundredths<short>(service?.LowVoltPct),
                UpdatedTime = now,
            };
    }

    /// <param name="reading">Null where the device is out of reach. The report then says nothing, and so withdraws the last.</param>
    public static DERStatus Status(DerReading? reading, long now)
    {
        var running = reading?.State is { } state
            ? state is OperatingState.Running or OperatingState.Throttled
            : (bool?)null;
        bool?[] flags =
        [
            reading?.Connected,
            reading?.State is not (null or OperatingState.Fault or OperatingState.Off),
            running,
            false,
            reading?.State == OperatingState.Fault,
        ];
        var connection = reading?.Connected is null
            ? null
            : Wire.Bitmap(Enumerable.Range(0, flags.Length).Where(bit => flags[bit] == true), 1);
        return new()
        {
            ReadingTime = now,
            AlarmStatus = reading?.Alarms is { } alarms ? Wire.Bitmap(BitsOf(alarms), 4) : null,
            GenConnectStatus = connection is null ? null : new() { DateTime = now, Value = connection },
            ConnectStatus = connection is null ? null : new() { DateTime = now, Value = [(byte)(connection[0] & 1)] },
            OperationalModeStatus = running is { } on ? new() { DateTime = now, Value = (byte)(on ? 2 : 1) } : null,
            StateOfChargeStatus = reading?.StateOfChargePct is >= 0 and <= 100 and var soc
                ? new() { DateTime = now, Value = (ushort)Math.Round(soc * 100) }
                : null,
        };
    }

    /// <summary>Only storage says how long it can go on.</summary>
    public static DERAvailability? Availability(DerRatings set, DerReading? reading, long now)
    {
        static uint? Seconds(double? wh, double? w) => w > 0 ? (uint?)(3600 * wh / w) : null;
        return reading?.StateOfChargePct is >= 0 and <= 100 and var soc && set.MaxWh is > 0 and var capacity
            ? new()
            {
                ReadingTime = now,
                AvailabilityDuration = Seconds(capacity * soc / 100, set.MaxDischargeW ?? set.MaxW),
                MaxChargeDuration = Seconds(capacity * (100 - soc) / 100, set.MaxChargeW),
            }
            : null;
    }

    public static DeviceInformation Information(Nameplate plate, byte[] lfdi) =>
        new()
        {
            LFDI = lfdi,
            MfInfo = plate.Manufacturer,
            MfModel = plate.Model ?? "",
            MfSerNum = plate.SerialNumber ?? "",
            MfHwVer = "",
            SwVer = plate.Version ?? "",
        };

    private static List<Mode> ModesOf(DerDriver driver) =>
        [.. Translation.ModesOf(driver.Device.Modes, driver.Capacity)];

    public static byte[] Bitmap(List<Mode> modes, Edition edition) =>
        Wire.Bitmap(
            modes
                .Select(mode =>
                    Bits.GetValueOrDefault(mode)?[
                        edition switch
                        {
                            Edition.Sep204 => 1,
                            Edition.Sep2013 => 2,
                            _ => 0,
                        }
                    ]
                )
                .OfType<int>(),
            4
        );

    private static byte[] Bitmap(List<Mode> modes, int length, params Mode?[] bits) =>
        Wire.Bitmap(modes.Select(mode => Array.IndexOf(bits, mode)).Where(bit => bit >= 0), length);

    private static byte[] DoeBitmap(List<Mode> modes) =>
        Bitmap(modes, 1, Mode.ExpLimW, Mode.ImpLimW, Mode.GenLimW, Mode.LoadLimW);

    public static byte[] SecondBitmap(List<Mode> modes) =>
        Bitmap(
            modes,
            4,
            null,
            null,
            null,
            null,
            Mode.MaxLimPctWAbsorb,
            null,
            null,
            Mode.MaxLimWAbsorb,
            Mode.MaxLimWInject
        );

    private static T? Amount<T>(double? amount, Func<short, sbyte, T> make)
        where T : class =>
        amount is { } given && Wire.Fit(given) is var (value, multiplier) ? make(value, multiplier) : null;

    private static T? Hundredths<T>(double? value)
        where T : struct, System.Numerics.INumber<T> =>
        value is { } given ? T.CreateSaturating(Math.Round(100 * given)) : null;

    private static ActivePower? Power(double? w) =>
        Amount(w, (value, multiplier) => new ActivePower { Value = value, Multiplier = multiplier });

    private static ReactivePower? Reactive(double? var) =>
        Amount(var, (value, multiplier) => new ReactivePower { Value = value, Multiplier = multiplier });

    private static ApparentPower? Apparent(double? va) =>
        Amount(va, (value, multiplier) => new ApparentPower { Value = (ushort)value, Multiplier = multiplier });

    private static WattHour? Energy(double? wh) =>
        Amount(wh, (value, multiplier) => new WattHour { Value = (ushort)value, Multiplier = multiplier });

    private static VoltageRMS? Voltage(double? v) =>
        Amount(v, (value, multiplier) => new VoltageRMS { Value = (ushort)value, Multiplier = multiplier });
}
