using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Field;

internal enum Scenario
{
    Hks3,
    Hks4,
    Hks5,
}

/// <summary>One controller and one participant that a gateway may join, and what makes it do so.</summary>
internal sealed record ProxyProfile(
    string Name,
    Scenario Scenario,
    Certificate Cls,
    HostPort ParticipantAddress,
    Certificate Participant
)
{
    /// <summary>The event that every gateway raises when it starts.</summary>
    public const string Start = "start";

    /// <summary>Where the gateway dials the controller, under HKS4 and HKS5.</summary>
    public HostPort ClsAddress { get; init; }

    public TimeSpan? Every { get; init; }

    public IReadOnlyList<string> Events { get; init; } = [];

    /// <summary>A name also serves as a TLS server name, and as a word in an order or a path.</summary>
    public static bool IsName(string name) =>
        name.Length is > 0 and <= 63 && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.');

    public static ProxyProfile Read(LabFile node)
    {
        var scenario = Enum.Parse<Scenario>(node["scenario"].OneOf("hks3", "hks4", "hks5"), ignoreCase: true);
        string[] triggers = scenario == Scenario.Hks5 ? ["everySeconds", "events"] : [];
        node.With(["name", "scenario", "cls", "participant", .. triggers]);
        var cls =
            scenario == Scenario.Hks3 ? node["cls"].With("certificate") : node["cls"].With("certificate", "address");
        var participant = node["participant"].With("address", "certificate");
        var profile = new ProxyProfile(
            NameIn(node["name"]),
            scenario,
            cls["certificate"].Certificate(),
            participant["address"].Address(),
            participant["certificate"].Certificate()
        )
        {
            ClsAddress = scenario == Scenario.Hks3 ? default : cls["address"].Address(),
            Every = node.Optional("everySeconds")?.Seconds(TimeSpan.FromDays(31)),
            Events = [.. node.Optional("events")?.Items().Select(NameIn) ?? []],
        };
        return profile is { Scenario: Scenario.Hks5, Every: null, Events: [] }
            ? throw node.Error("needs 'everySeconds' or 'events', or it never opens")
            : profile;
    }

    public bool IsNamed(string name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);

    public bool Allows(HanRequest request) =>
        Scenario == Scenario.Hks3
        && Cls.Equals(request.Controller)
        && (
            request.Variant is HanVariant.Sni sni
                ? IsNamed(sni.Profile)
                : ((HanVariant.Socks)request.Variant).Destination == ParticipantAddress
        );

    private static string NameIn(LabFile node) =>
        IsName(node.Text())
            ? node.Text()
            : throw node.Error("must be up to 63 ASCII letters, digits, dots, dashes and underscores");
}
