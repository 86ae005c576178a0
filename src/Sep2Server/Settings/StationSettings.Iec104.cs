using Sep2.Iec104;
using Sep2.Stations;

namespace Sep2Server.Settings;

internal sealed partial class StationSettings
{
    public ushort CommonAddress { get; set; } = 1;

    public bool UntimedInterrogation { get; set; }

    public ushort T1 { get; set; } = 15;

    public ushort T2 { get; set; } = 10;

    public ushort T3 { get; set; } = 20;

    public ushort K { get; set; } = 12;

    public ushort W { get; set; } = 8;

    public TimeZoneInfo TimeZone { get; set; } = TimeZoneInfo.Utc;

    public ScheduleSettings Schedule { get; } = new();

    private static bool IsAddress(int? address) => address is >= 1 and <= ObjectAddress.MaxValue;

    private IEnumerable<(string Setting, string Cause)> Iec104Faults(string name)
    {
        (bool Broken, string Setting, string Cause)[] rules =
        [
            (CommonAddress is 0 or ushort.MaxValue, "CommonAddress", "It is from 1 to 65534."),
            .. TelecontrolRules(),
            (PointMap is not null, "PointMap", "It is for dnp3."),
            .. Points.Select(
                (point, index) =>
                    (
                        point.HasDnp3Settings(),
                        $"Points:{index}",
                        "Type, Class, Variation and EventVariation are for dnp3."
                    )
            ),
            (Schedule.PlantNumber > 15, "Schedule:PlantNumber", "It is from 0 to 15."),
            (
                !IsAddress(Schedule.ModeAddress ?? 1),
                "Schedule:ModeAddress",
                $"It is from 1 to {ObjectAddress.MaxValue}."
            ),
            .. Points.Select(
                (point, index) =>
                    (
                        !IsAddress(point.Address) || point.Value is null,
                        $"Points:{index}",
                        $"A point has a Value, and an Address from 1 to {ObjectAddress.MaxValue}."
                    )
            ),
        ];
        return rules.Any(rule => rule.Broken)
            ? rules.Where(rule => rule.Broken).Select(rule => (rule.Setting, rule.Cause))
            : Iec104Options(name).Faults().Concat(Iec104Options(name).Link.Faults().Select(cause => ("", cause)));
    }

    private Iec104StationOptions Iec104Options(string name) =>
        new(name, Group!.Value)
        {
            CommonAddress = new(CommonAddress),
            RedundancyGroups = RedundancyGroups.ConvertAll(masters => NetworksOf(masters)!),
            EventLimit = EventLimit,
            DeadbandPct = DeadbandPct,
            UntimedInterrogation = UntimedInterrogation,
            Points = Points.ConvertAll(point => new Iec104Point(new(point.Address!.Value), point.Value!)
            {
                Device = point.Device,
                Scale = point.Scale,
                Deadband = point.Deadband,
            }),
            Schedule = Schedule.ToProfile(),
            Link = new()
            {
                RequireSelect = RequireSelect,
                MaxCommandAge = TimeSpan.FromSeconds(MaxCommandAgeSeconds),
                Link = new()
                {
                    T1 = TimeSpan.FromSeconds(T1),
                    T2 = TimeSpan.FromSeconds(T2),
                    T3 = TimeSpan.FromSeconds(T3),
                    K = K,
                    W = W,
                    TimeZone = TimeZone,
                },
            },
        };
}

/// <inheritdoc cref="ScheduleProfile"/>
internal sealed class ScheduleSettings
{
    public byte PlantType { get; set; }

    public byte PlantNumber { get; set; }

    public bool PlantNumberFirst { get; set; }

    public ScheduleCrc Crc { get; set; }

    public bool AcceptEitherCrc { get; set; } = true;

    public ScheduleScale Scale { get; set; }

    public ScheduleSign Sign { get; set; }

    public bool PositiveIsConsumption { get; set; }

    public bool CountDaysFromOne { get; set; }

    public ScheduleYear Year { get; set; }

    public ScheduleReplyCause ReplyCause { get; set; } = ScheduleReplyCause.Spontaneous;

    public int? ModeAddress { get; set; }

    public ScheduleProfile ToProfile() =>
        new()
        {
            PlantType = PlantType,
            PlantNumber = PlantNumber,
            PlantNumberFirst = PlantNumberFirst,
            Crc = Crc,
            AcceptEitherCrc = AcceptEitherCrc,
            Scale = Scale,
            Sign = Sign,
            PositiveIsConsumption = PositiveIsConsumption,
            CountDaysFromOne = CountDaysFromOne,
            Year = Year,
            ReplyCause = (Cause)ReplyCause,
            ModeAddress = ModeAddress is { } address ? new(address) : null,
        };
}

internal enum ScheduleReplyCause
{
    Spontaneous = Cause.Spontaneous,
    Activation = Cause.Activation,
}
