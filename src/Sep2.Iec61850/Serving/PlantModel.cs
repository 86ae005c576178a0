using System.Collections.Concurrent;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;

namespace Sep2.Iec61850;

/// <summary>The shape of a served plant. Its ICD is also the source of what it serves, so the two cannot differ.</summary>
public sealed partial record PlantModel
{
    public const string DefaultLoadLimitPrefix = "MaxLod_";

    private static readonly ConcurrentDictionary<PlantModel, IedModel> Models = new();

    public string IedName
    {
        get;
        init => field = Name(value);
    } = "SEP2";

    public string LogicalDevice
    {
        get;
        init => field = Name(value);
    } = "VPP";

    public ScheduleDialect Dialect { get; init; }

    /// <summary>Schedules in each group, from 1 to 20, beside the reserve.</summary>
    public int Schedules
    {
        get;
        init => field = Between(value, 20, "schedules");
    } = 4;

    /// <summary>Entries in each schedule, from 1 to 999.</summary>
    public int Entries
    {
        get;
        init => field = Between(value, 999, "entries");
    } = 100;

    public ControlModel ControlModel { get; init; } = ControlModel.Direct;

    /// <summary>How the names of the nodes for limits on consumption start.</summary>
    public string LoadLimitPrefix
    {
        get;
        init => field = FreePrefix(value);
    } = DefaultLoadLimitPrefix;

    /// <summary>Limits on consumption are at most 0, as power that flows in. Otherwise they are at least 0.</summary>
    public bool LoadLimitIsNegative { get; init; }

    /// <summary>The selectors that clients must call. Without it, any are answered.</summary>
    public OsiAddress? Address { get; init; }

    internal ObjectName Device => new(IedName + LogicalDevice, "");

    internal int Starts => Dialect == ScheduleDialect.Profile ? 1 : 4;

    /// <summary>Plants of one shape share it.</summary>
    internal IedModel Model => Models.GetOrAdd(this, shape => SclFile.Read(new PlantIcd(shape).Build()).Ieds[0]);

    /// <summary>Writes an ICD file of Edition 2.1.</summary>
    public void WriteIcd(Stream output)
    {
        using var writer = XmlWriter.Create(output, new() { Indent = true, Encoding = new UTF8Encoding(false) });
        new PlantIcd(this).Build().Save(writer);
    }

    internal string ControllerOf(ScheduleKind kind) => $"{PrefixOf(kind)}FSCC1";

    public IEnumerable<(string Name, bool IsReserve)> SchedulesOf(ScheduleKind kind)
    {
        var prefix = PrefixOf(kind);
        var plain = Enumerable
            .Range(1, Schedules)
            .Select(number =>
                (Dialect == ScheduleDialect.Profile ? $"{prefix}FSCH{number}" : $"{prefix}FSCH{number:D2}", false)
            );
        return Dialect == ScheduleDialect.Profile ? plain : plain.Append(($"{prefix}Res_FSCH01", true));
    }

    internal static string EntryStem(ScheduleKind kind) => kind == ScheduleKind.OnOff ? "ValSPG" : "ValASG";

    /// <summary>What is wrong with a schedule's content on this plant, whatever the time.</summary>
    internal ScheduleError Check(PlantSchedule schedule, ScheduleKind kind, int entries)
    {
        var error = ScheduleRules.Check(schedule, kind, entries);
        if (error != ScheduleError.None || kind != ScheduleKind.LoadLimit)
        {
            return error;
        }

        var hasRightSign = schedule.Values.All(watts => LoadLimitIsNegative ? watts <= 0 : watts >= 0);
        return hasRightSign ? ScheduleError.None : ScheduleError.Values;
    }

    private string PrefixOf(ScheduleKind kind) =>
        kind == ScheduleKind.LoadLimit ? LoadLimitPrefix : ScheduleRules.PrefixOf(kind, Dialect);

    // SCL allows a prefix 11 characters, of which the reserve's "Res_" takes four.
    private static string FreePrefix(string prefix)
    {
        if (!NamePattern().IsMatch(prefix) || prefix.Length > 7)
        {
            throw new ArgumentException(
                $"'{prefix}' is no prefix: use a letter, then up to 6 letters, digits and underscores."
            );
        }

        if (prefix.Contains("Res", StringComparison.Ordinal))
        {
            throw new ArgumentException($"'{prefix}' contains 'Res', by which clients know a reserve. Choose another.");
        }

        var taken =
            from kind in Enum.GetValues<ScheduleKind>()
            where kind != ScheduleKind.LoadLimit
            from dialect in Enum.GetValues<ScheduleDialect>()
            select ScheduleRules.PrefixOf(kind, dialect);
        if (taken.Contains(prefix))
        {
            throw new ArgumentException($"'{prefix}' is the prefix of another kind of schedule. Choose another.");
        }

        return prefix;
    }

    private static string Name(string name) =>
        NamePattern().IsMatch(name) && name != "None"
            ? name
            : throw new ArgumentException(
                $"'{name}' is no IEC 61850 name: use a letter, then up to 31 letters, digits and underscores."
            );

    private static int Between(int count, int most, string what) =>
        count >= 1 && count <= most
            ? count
            : throw new ArgumentException($"The number of {what} is {count}; it must lie between 1 and {most}.");

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_]{0,31}\z")]
    private static partial Regex NamePattern();
}
