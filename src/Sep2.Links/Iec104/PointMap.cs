using System.Runtime.CompilerServices;
using System.Text.Json;
using Sep2.Iec104;

namespace Sep2.Links;

/// <summary>A 104 link's settings, checked and in the stack's terms.</summary>
internal sealed class PointMap
{
    private static readonly ConditionalWeakTable<Iec104Settings, PointMap> Known = [];

    /// <exception cref="FleetException">It names the field at fault.</exception>
    private PointMap(Iec104Settings settings)
    {
        Station = settings.CommonAddress is 0 or ushort.MaxValue
            ? throw FleetException.Invalid("link.commonAddress", "A common address is from 1 to 65534.")
            : new(settings.CommonAddress ?? 1);
        Schedule = settings.Schedule is { } schedule ? ProfileOf(schedule) : null;
        Options = OptionsOf(settings);
        List<MeasuredPoint> measured = [];
        var steps = new RelaySteps();
        foreach (var (name, point) in settings.Points ?? [])
        {
            var field = $"link.points.{name}";
            var scale = point.Scale ?? 1;
            if (scale == 0)
            {
                throw FleetException.Invalid($"{field}.scale", "A scale is not 0.");
            }

            if (Mode.Find(name) is { Kind: ModeKind.Amount or ModeKind.Switch } mode)
            {
                Commands[mode] = new(field, mode, AddressOf(field, point.Address), point);
            }
            else if (RelaySteps.PercentOf(name) is { } percent)
            {
                steps.Add(field, percent, AddressOf(field, point.Address), point);
            }
            else
            {
                // The name is checked first, since a misspelt command would otherwise pass for a wrong measurement.
                var series = MeasuredPoint.SeriesOf(field, name);
                measured.Add(
                    point with { Scale = null } == new LinkPoint(point.Address)
                        ? new(series, AddressOf(field, point.Address, lowest: 0), scale)
                        : throw FleetException.Invalid(field, "A measured point has only an address and a scale.")
                );
            }
        }

        if (steps.AsLimit() is { } limit && !Commands.TryAdd(limit.Mode, limit))
        {
            throw FleetException.Invalid($"link.points.{limit.Mode}", "The relay steps carry this mode already.");
        }

        (Measured, HasCounters) = (
            measured.ToLookup(point => point.Address),
            measured.Exists(point => point.Series.Quantity.IsMeteredEnergy())
        );
        if (Commanded.GroupBy(address => address).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw FleetException.Invalid("link.points", $"Two commands have the address {twice.Key}.");
        }
    }

    public CommonAddress Station { get; }

    public ControllingOptions Options { get; }

    /// <summary>Null for a plant that takes no schedules.</summary>
    public ScheduleProfile? Schedule { get; }

    public ILookup<ObjectAddress, MeasuredPoint> Measured { get; }

    public bool HasCounters { get; }

    public Dictionary<Mode, CommandPoint> Commands { get; } = [];

    public IEnumerable<ObjectAddress> Commanded =>
        Commands
            .Values.SelectMany(point => point.Addresses)
            .Concat(Schedule is null ? [] : [Schedule.Word1Address, Schedule.Word2Address]);

    public static PointMap Of(DeviceLink link) =>
        Known.GetValue(link.SettingsAs<Iec104Settings>(), given => new(given));

    // The standard gives address 0 the meaning "irrelevant". Some plants measure there, but no command is sent to it.
    private static ObjectAddress AddressOf(string field, int address, int lowest = 1) =>
        address >= lowest && address <= ObjectAddress.MaxValue
            ? new(address)
            : throw FleetException.Invalid(field, $"An address is from {lowest} to {ObjectAddress.MaxValue}.");

    private static ControllingOptions OptionsOf(Iec104Settings settings)
    {
        var standard = new Sep2.Iec104.LinkOptions();
        static TimeSpan Or(ushort? seconds, TimeSpan otherwise) =>
            seconds is { } given ? TimeSpan.FromSeconds(given) : otherwise;
        var link = standard with
        {
            T1 = Or(settings.T1, standard.T1),
            T2 = Or(settings.T2, standard.T2),
            T3 = Or(settings.T3, standard.T3),
            K = settings.K ?? standard.K,
            W = settings.W ?? standard.W,
            TimeZone = settings.Zone(),
            TolerateFirstSequenceOne = settings.TolerateFirstSequenceOne ?? false,
        };
        return link.Faults().FirstOrDefault() is { } fault
            ? throw FleetException.Invalid("link", fault)
            : new() { Link = link, ConfirmationTimeout = link.T1 };
    }

    private static ScheduleProfile ProfileOf(LinkSchedule given) =>
        new()
        {
            PlantType = given.PlantType ?? 0,
            PlantNumber =
                given.PlantNumber > 15
                    ? throw FleetException.Invalid("link.schedule.plantNumber", "It is from 0 to 15.")
                    : given.PlantNumber ?? 0,
            PlantNumberFirst = given.PlantNumberFirst ?? false,
            Crc = Choice<ScheduleCrc>("link.schedule.crc", given.Crc),
            AcceptEitherCrc = given.AcceptEitherCrc ?? true,
            Scale = Choice<ScheduleScale>("link.schedule.scale", given.Scale),
            Sign = Choice<ScheduleSign>("link.schedule.sign", given.Sign),
            PositiveIsConsumption = given.PositiveIsConsumption ?? false,
            CountDaysFromOne = given.CountDaysFromOne ?? false,
            Year = Choice<ScheduleYear>("link.schedule.year", given.Year),
            ModeAddress = given.ModeAddress is { } address ? AddressOf("link.schedule.modeAddress", address) : null,
        };

    private static T Choice<T>(string field, string? name)
        where T : struct, Enum
    {
        if (name is null)
        {
            return default;
        }

        if (Enum.GetNames<T>().Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            return Enum.Parse<T>(name, ignoreCase: true);
        }

        throw FleetException.Invalid(
            field,
            $"It is one of {string.Join(", ", Enum.GetNames<T>().Select(JsonNamingPolicy.CamelCase.ConvertName))}."
        );
    }
}
