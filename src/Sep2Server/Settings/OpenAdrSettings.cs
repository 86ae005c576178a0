using System.Security.Cryptography;
using Sep2.Fleet;
using Sep2.OpenAdr;
using Sep2Server.Commands;

namespace Sep2Server.Settings;

internal enum CapacityLimitScope
{
    Each,
    Sum,
}

/// <summary>A VTN whose events the server follows.</summary>
internal sealed class OpenAdrSettings
{
    private const int MaxNameLength = 64;
    private const int MaxVenNameLength = 128;

    public string? Url { get; set; }

    public string? ClientId { get; set; }

    public string? ClientSecret { get; set; }

    public string? ClientSecretFile { get; set; }

    public Id<Group>? Group { get; set; }

    public uint PollSeconds { get; set; } = 60;

    public byte? Primacy { get; set; }

    public bool Binding { get; set; }

    public OpenAdrVersion? Version { get; set; }

    public string? TokenUrl { get; set; }

    public string? Scope { get; set; }

    public string? Trust { get; set; }

    public string? VenName { get; set; }

    public string? CallbackUrl { get; set; }

    public CapacityLimitScope CapacityLimits { get; set; }

    public bool NegativeSetPoints { get; set; }

    public uint ReportDelaySeconds { get; set; } = 300;

    public List<string> Programs { get; } = [];

    public List<OpenAdrTargetSettings> Targets { get; } = [];

    public List<OpenAdrLevelSettings> Levels { get; } = [];

    public IEnumerable<string> Faults(string name)
    {
        var secrets = new[] { ClientSecret, ClientSecretFile }.Count(given => given is not null);
        (bool Broken, string Setting, string? Cause)[] rules =
        [
            (
                name.Length > MaxNameLength || Id.TryParse<OpenAdrSettings>(name) is null,
                "",
                $"A VTN's name has up to {MaxNameLength} letters, digits or '._-'."
            ),
            (Url is null, ":Url", "It is missing."),
            (true, ":Url", FaultOf(Url)),
            (true, ":TokenUrl", FaultOf(TokenUrl)),
            (true, ":CallbackUrl", FaultOf(CallbackUrl)),
            (Group is null, ":Group", "It is missing."),
            (PollSeconds is 0 or > 86_400, ":PollSeconds", "It is from one second to a day."),
            (ReportDelaySeconds > 86_400, ":ReportDelaySeconds", "It is at most a day."),
            (ClientId is not null && secrets != 1, ":ClientSecret", "ClientId needs either it or ClientSecretFile."),
            (
                ClientId is null && (secrets > 0 || CallbackUrl is not null),
                ":ClientId",
                "A secret or a webhook needs it."
            ),
            (VenNameOr(name).Length > MaxVenNameLength, ":VenName", $"It has at most {MaxVenNameLength} characters."),
            .. Targets.Select((target, index) => (true, $":Targets:{index}", target.Fault())),
            .. Levels.Select((level, index) => (true, $":Levels:{index}", level.Fault())),
            (
                Levels.DistinctBy(level => (level.Level, level.Mode)).Count() < Levels.Count,
                ":Levels",
                "It gives one level the same mode twice."
            ),
            (
                Binding && Levels.Exists(level => level.Mode == Mode.ImpLimW || level.Mode == Mode.ExpLimW),
                ":Levels",
                "With Binding, impLimW and expLimW are kept for the VTN's capacity limits. Use loadLimW or genLimW."
            ),
            (
                Levels.Exists(level => level.Mode == Mode.TargetW),
                ":Levels",
                "targetW is kept for the VTN's set-points. Use fixedWPct."
            ),
        ];
        return rules
            .Where(rule => rule is { Broken: true, Cause: not null })
            .Select(rule => $"OpenAdr:{name}{rule.Setting} is wrong. {rule.Cause}");
    }

    /// <exception cref="CommandException">A file that it names cannot be used.</exception>
    public VtnOptions ToOptions(string name) =>
        new(name, Group!.Value, AccessOf(name))
        {
            Primacy = Primacy,
            Binding = Binding,
            PollPeriod = TimeSpan.FromSeconds(PollSeconds),
            ReportDelay = TimeSpan.FromSeconds(ReportDelaySeconds),
            CallbackUrl = CallbackUrl is null ? null : VtnAccess.ParseUrl(CallbackUrl),
            SplitsLimits = CapacityLimits == CapacityLimitScope.Sum,
            TakesNegativeSetPoints = NegativeSetPoints,
            Programs = Programs,
            Targets = Targets.ConvertAll(target => new TargetMapping(
                target.Name!,
                target.Group,
                target.Tag,
                target.ConnectionPointId
            )),
            Levels = Levels
                .GroupBy(level => (int)level.Level!.Value, level => level.ToSetting())
                .ToDictionary(level => level.Key, level => new ModeSet(level)),
        };

    /// <exception cref="CommandException">A file that it names cannot be used.</exception>
    public VtnAccess AccessOf(string name)
    {
        var secret = ClientSecretFile is null ? ClientSecret : Read(ClientSecretFile, "the client secret", SecretIn);
        return new(VtnAccess.ParseUrl(Url!), VenNameOr(name))
        {
            ClientId = ClientId,
            ClientSecret = secret is null ? null : new(secret),
            TokenUrl = TokenUrl is null ? null : VtnAccess.ParseUrl(TokenUrl),
            Scope = Scope,
            Version = Version,
            Trust = Trust is null ? null : Read(Trust, "the VTN's authorities", PlatformTls.Trusting),
        };
    }

    private static string SecretIn(string file) =>
        File.ReadAllText(file).Trim() is { Length: > 0 } secret && !secret.Any(char.IsControl)
            ? secret
            : throw new InvalidDataException("It must hold the secret alone, on one line.");

    private static T Read<T>(string file, string what, Func<string, T> read)
    {
        try
        {
            return read(file);
        }
        catch (Exception cause)
            when (cause is IOException or UnauthorizedAccessException or InvalidDataException or CryptographicException)
        {
            throw new CommandException($"Cannot read {what} from {file}. {cause.Message}", cause);
        }
    }

    private static string? FaultOf(string? url)
    {
        try
        {
            _ = url is null ? null : VtnAccess.ParseUrl(url);
            return null;
        }
        catch (FormatException wrong)
        {
            return wrong.Message;
        }
    }

    private string VenNameOr(string name) => VenName ?? ClientId ?? name;
}

/// <summary>What one of a VTN's targets stands for.</summary>
internal sealed class OpenAdrTargetSettings
{
    public string? Name { get; set; }

    public Id<Group>? Group { get; set; }

    public Tag? Tag { get; set; }

    public ConnectionPointId? ConnectionPointId { get; set; }

    public string? Fault() =>
        Name is not null && new object?[] { Group, Tag, ConnectionPointId }.Count(given => given is not null) == 1
            ? null
            : "It has a Name, and one of Group, Tag and ConnectionPointId.";
}

/// <summary>One mode of the control that a level of <c>SIMPLE</c> stands for.</summary>
internal sealed class OpenAdrLevelSettings
{
    public byte? Level { get; set; }

    public Mode? Mode { get; set; }

    /// <summary>A switch takes 0 or 1.</summary>
    public double? Value { get; set; }

    public ModeSetting ToSetting() => Mode!.Set((decimal)Value!.Value);

    public string? Fault() =>
        this switch
        {
            { Level: null or > 3 } or { Mode: null } or { Value: null } =>
                "It has a Level from 0 to 3, a Mode and a Value.",
            { Mode: { DefaultOnly: true } or { Kind: not (ModeKind.Amount or ModeKind.Switch) } } =>
                "Its Mode is a switch, or a mode of a control that takes one number.",
            { Mode.Kind: ModeKind.Switch, Value: not (0 or 1) } => "A switch takes the Value 0 or 1.",
            { Value: > 1e15 or < -1e15 } => "Its Value is out of range.",
            _ => Mode!.Refuses(ToSetting().Value),
        };
}
