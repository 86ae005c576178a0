using System.Collections.Immutable;
using System.Text.Json.Nodes;
using Sep2.Pki;

namespace Sep2.Admin;

/// <summary>Converts between a device and what users say about it.</summary>
internal sealed class DeviceMapper(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    TunnelEndpoints endpoints,
    ILinkRules links,
    LinkTemplateIndex templates
)
{
    private static readonly string[] IdentityFields = ["certificate", "lfdi", "sfdi"];

    public DeviceBody Given(Device device, Scope scope) =>
        RatesBody.With(
            new DeviceBody
            {
                Id = device.Id,
                Name = device.Name,
                Role = device.Role,
                ConnectionPointId = device.ConnectionPointId,
                Tags = TagKey.Show(device.Tags),
                Enabled = device.Enabled,
                Simulated = device.Simulated ? true : null,
                Lfdi = device.Lfdi?.Text,
                Sfdi = device.Sfdi is { } sfdi ? new(sfdi.Text) : null,
                Pin = device.Pin is { } pin ? new(pin) : null,
                Aggregator = deviceIndex.Find(device.Aggregator)?.Device.Id,
                Profile = device.Profile,
                DropsOverriddenEvents = device.DropsOverriddenEvents,
                Link = LinkBody.Of(device.Link),
                Groups = [.. IdsOf(device.Groups, scope)],
                Ratings = device.Ratings,
                LawfulMinimumW = device.LawfulMinimumW,
                Appliances = device.Appliances,
                FallbackSeconds = device.FallbackSeconds,
                ReservePct = device.ReservePct,
                EfficiencyPct = device.EfficiencyPct,
                SiteMaxW = device.Readings.SiteMaxW,
                Sentinel = device.Readings.Sentinel,
                UndirectedFlow = device.Readings.Undirected switch
                {
                    null => null,
                    Direction.Import => Flow.Import,
                    _ => Flow.Export,
                },
            },
            device.Rates
        );

    public IEnumerable<Id<Group>> IdsOf(IEnumerable<Key> groups, Scope scope) =>
        groups.Where(key => scope.IncludesGroup(key)).Select(key => groupIndex.Tree.Find(key)?.Id).OfType<Id<Group>>();

    /// <summary>Applies a JSON merge patch. Any one of the identity's fields replaces the identity as a whole.</summary>
    public Device Patch(Device device, JsonNode? patch, Scope scope)
    {
        var hasNewIdentity = patch is JsonObject fields && IdentityFields.Any(fields.ContainsKey);
        var current = hasNewIdentity ? Given(device, scope) with { Lfdi = null, Sfdi = null } : Given(device, scope);
        return Apply(device, new Body<DeviceBody>(patch).Patch(current), scope);
    }

    public Device Apply(Device device, DeviceBody given, Scope scope)
    {
        Routes.RequireSameId(given.Id, device.Id);
        var link = given.Link is { } body
            ? links.Check(body.ToLink(endpoints), templates.FieldsOf(body, device.Link))
            : DeviceLink.Direct;
        var staysVacant =
            device.Vacancy is not null
            && given is { Certificate: null, Lfdi: null, Sfdi: null }
            && link == DeviceLink.Direct;
        var (lfdi, sfdi) = staysVacant ? default : IdentityOf(given, link);
        RequireTlsIdentity(link, lfdi, sfdi);
        return device with
        {
            Name = given.Name,
            Role = given.Role ?? DeviceRole.Device,
            ConnectionPointId = given.ConnectionPointId,
            Tags = TagKey.Read(given.Tags, "tags"),
            Vacancy = staysVacant ? device.Vacancy : null,
            Enabled = given.Enabled ?? true,
            Simulated = given.Simulated ?? false,
            Lfdi = lfdi is null ? null : new(lfdi.Value.ToString()),
            Sfdi = sfdi is null ? null : new(sfdi.Value.ToString()),
            Pin = given.Pin?.Value,
            Aggregator = given.Aggregator is { } aggregator ? deviceIndex.NamedAggregator(aggregator, scope).Key : null,
            Profile = given.Profile,
            DropsOverriddenEvents = given.DropsOverriddenEvents,
            Link = link,
            Groups = GroupsOf(device, given, scope),
            Ratings = given.Ratings,
            LawfulMinimumW = LawfulMinimumOf(device, given),
            Appliances = AppliancesOf(device, given),
            FallbackSeconds = given.FallbackSeconds,
            ReservePct = given.ReservePct,
            EfficiencyPct = given.EfficiencyPct,
            Rates = given.ToRates(),
            Readings = new(
                given.Sentinel,
                given.UndirectedFlow switch
                {
                    null => null,
                    Flow.Import => Direction.Import,
                    _ => Direction.Export,
                }
            )
            {
                SiteMaxW = given.SiteMaxW,
            },
        };
    }

    private static double? LawfulMinimumOf(Device device, DeviceBody given)
    {
        if (given.Appliances is null or [])
        {
            return given.LawfulMinimumW;
        }

        // The minimum so far comes along with every patch, and with a device that is read and written back.
        var calculatedW = MinimumCalculation.Of(given.Appliances)?.MinimumW;
        if (given.LawfulMinimumW is { } givenW && givenW != calculatedW && givenW != device.LawfulMinimumW)
        {
            throw FleetException.Invalid(
                "lawfulMinimumW",
                "It follows from the device's appliances. Leave it out, or remove those."
            );
        }

        return calculatedW;
    }

    /// <summary>An unchanged list stays the same array, so that the device compares as unchanged.</summary>
    private static ImmutableArray<Appliance>? AppliancesOf(Device device, DeviceBody given)
    {
        if (given.Appliances is null or [])
        {
            return null;
        }

        return given.Appliances.SequenceEqual(device.Appliances ?? [])
            ? device.Appliances
            : given.Appliances.ToImmutableArray();
    }

    /// <summary>A device stays in the groups that the caller cannot see.</summary>
    private ImmutableArray<Key> GroupsOf(Device device, DeviceBody given, Scope scope)
    {
        var named = (given.Groups ?? [])
            .Distinct()
            .Select(group => groupIndex.Tree.Named(group, "groups", scope).Key)
            .ToList();
        var byIsSeen = device.Groups.ToLookup(key => scope.IncludesGroup(key));
        return named.SequenceEqual(byIsSeen[true]) ? device.Groups : [.. named, .. byIsSeen[false]];
    }

    private static void RequireTlsIdentity(DeviceLink link, Lfdi? lfdi, Sfdi? sfdi)
    {
        if (link.Tls?.Certificate is { } pem && Lfdi.OfPem(pem) != lfdi)
        {
            throw FleetException.Invalid(
                "link.tls.certificate",
                $"Its LFDI is {Lfdi.OfPem(pem)}, but the device's is {lfdi}. Give the device this certificate too."
            );
        }

        var isStandIn = link.Tunnel is { } route && lfdi == Lfdi.Of(route.Identity());
        if (
            link.Tls is not null
            && (isStandIn || (lfdi is null && (sfdi is null || link.Protocol != LinkProtocol.Sep2)))
        )
        {
            throw FleetException.Invalid(
                "link.tls",
                "With TLS, the device is known by its own certificate. Give its certificate or lfdi."
            );
        }
    }

    private static (Lfdi?, Sfdi?) IdentityOf(DeviceBody given, DeviceLink link)
    {
        Lfdi? certified = given.Certificate is { } pem ? DeviceCertificates.LfdiOf(pem) : null;
        Lfdi? named = given.Lfdi is { } text ? StrictJson.Parse("lfdi", () => Lfdi.Parse(text)) : null;
        Sfdi? sfdi = given.Sfdi is { } digits ? StrictJson.Parse("sfdi", () => Sfdi.Parse(digits.Text)) : null;
        if (certified is not null && named is not null && certified != named)
        {
            throw FleetException.Invalid("lfdi", $"The certificate's LFDI is {certified}, not {named}.");
        }

        var lfdi = certified ?? named ?? (link.Tls?.Certificate is { } pinned ? Lfdi.OfPem(pinned) : null);
        if (lfdi is { } known)
        {
            return (sfdi ?? known.Sfdi) == known.Sfdi
                ? (known, known.Sfdi)
                : throw FleetException.Invalid("sfdi", $"The SFDI of LFDI {known} is {known.Sfdi}, not {sfdi}.");
        }

        if (link.Protocol != LinkProtocol.Sep2)
        {
            return (null, sfdi);
        }

        return (link, sfdi) switch
        {
            ({ Tunnel: null } or { Tls: not null }, not null) => (null, sfdi),
            ({ Tunnel: { } route }, null) when Lfdi.Of(route.Identity()) is var derived => (derived, derived.Sfdi),
            ({ Tunnel: not null }, _) => throw FleetException.Invalid(
                "sfdi",
                "In a tunnel without link.tls, no certificate completes an SFDI. Give the LFDI, or neither."
            ),
            _ => throw FleetException.Invalid(
                "lfdi",
                "A 2030.5 device needs a certificate, an lfdi, an sfdi or a link.tunnel."
            ),
        };
    }
}
