using System.Collections;
using Sep2.Pki;
using Sep2.Schema;

namespace Sep2.Field;

/// <param name="Depth">How many links lead to it from the DeviceCapability.</param>
/// <param name="Deviations">Where it departs from the schema.</param>
public sealed record WalkedResource(
    int Depth,
    string Type,
    string? Href,
    string? Summary,
    IReadOnlyList<string>? Deviations = null
);

public sealed record WalkFinding(Trouble Trouble, bool Ok, string Text);

public sealed record Walk(IReadOnlyList<WalkedResource> Resources, IReadOnlyList<WalkFinding> Findings);

/// <summary>Follows every link of a server, and says what would keep a client from working with it. It only reads.</summary>
public sealed class Walker(ServerAddress server, TimeProvider clock) : IDisposable
{
    public const int MaxResources = 5000;

    private const int MaxDepth = 32;

    private static readonly TimeSpan ClockTolerance = TimeSpan.FromSeconds(10);

    private readonly Sep2Http _http = new(server, clock);
    private readonly HashSet<string> _seen = [];
    private readonly List<WalkedResource> _resources = [];
    private readonly List<WalkFinding> _findings = [];
    private bool _isCut;

    /// <summary>How many items of each list are read.</summary>
    public int Limit { get; init; } = 20;

    public async Task<Walk> WalkAsync(Pin? pin, CancellationToken cancel)
    {
        DeviceCapability? capability = null;
        await CheckAsync(server.Tls is null ? Trouble.Connection : Trouble.Tls, async () =>
        {
            capability = await _http.GetCapabilityAsync(cancel);
            return $"{(server.Tls is null ? "The server answers" : "Each side trusts the other's certificate")}, and the edition is {_http.Edition}.";
        });
        if (capability is not null)
        {
            await DiagnoseAsync(capability, pin, cancel);
            await FollowAsync(new(nameof(DeviceCapability) + nameof(Link), _http.CapabilityHref), 0, cancel);
        }

        return new(
            _resources,
            _isCut
                ? [.. _findings, new(Trouble.Resource, true, $"The walk stopped after {MaxResources} resources.")]
                : _findings
        );
    }

    public void Dispose() => _http.Dispose();

    private static string? HrefOf(object resource) =>
        (resource as Resource)?.Href ?? (resource as UntypedResource)?.Href;

    /// <summary>Its links, and its items if it is a list.</summary>
    private static IEnumerable<object> ChildrenOf(object resource) =>
        resource is UntypedResource untyped ? [.. untyped.Links, .. untyped.Items] : TypedChildrenOf(resource);

    private static IEnumerable<object> TypedChildrenOf(object resource) =>
        resource
            .GetType()
            .GetProperties()
            .Where(property => !property.Name.EndsWith("Xml", StringComparison.Ordinal))
            .Select(property => property.GetValue(resource))
            .SelectMany(value =>
                value switch
                {
                    IList items and not byte[] when Sep2Http.LengthOf(resource) is not null => items.OfType<Resource>(),
                    Link link => [new WalkedLink(link.GetType().Name, link.Href)],
                    _ => Enumerable.Empty<object>(),
                }
            );

    private async Task DiagnoseAsync(DeviceCapability capability, Pin? pin, CancellationToken cancel)
    {
        Enrolment? enrolment = null;
        await CheckAsync(Trouble.Registration, async () =>
        {
            // A meter describes only itself. A PIN says that the user expects to be registered.
            if (capability is { EndDeviceListLink: null, SelfDeviceLink: not null } && pin is null)
            {
                return "The server has a SelfDevice and no EndDevices, so it can be read without a registration.";
            }

            var found = await Enrolment.FindAsync(_http, server, capability, null, cancel);
            await found.CheckAsync(_http, null, cancel);
            enrolment = found;
            return $"The server lists this device, with SFDI {found.Device.SFDI:D12}.";
        });
        if (enrolment is not null && pin is not null)
        {
            await CheckAsync(Trouble.Pin, async () =>
            {
                await enrolment.CheckAsync(_http, pin, cancel);
                return "The server has our PIN.";
            });
        }

        await CheckAsync(Trouble.Clock, async () =>
        {
            var href = capability.TimeLink?.Href
                ?? throw new ClientException(
                    Trouble.Clock,
                    "The server offers no time, so a client cannot tell when its events start."
                );
            var ahead = Wire.TimeOf((await _http.GetAsync<Time>(href, cancel)).CurrentTime) - clock.GetUtcNow();
            return ahead.Duration() <= ClockTolerance
                ? $"The server's clock is within {ClockTolerance.TotalSeconds} s of this machine's."
                : throw new ClientException(
                    Trouble.Clock,
                    $"The server's clock is {ahead.Duration().TotalSeconds:0} s {(ahead > TimeSpan.Zero ? "ahead of" : "behind")} this machine's. Set the one that is wrong; events follow the server's."
                );
        });
    }

    private async Task CheckAsync(Trouble subject, Func<Task<string>> check)
    {
        try
        {
            _findings.Add(new(subject, true, await check()));
        }
        catch (ClientException e)
        {
            _findings.Add(new(e.Trouble, false, e.Message));
        }
    }

    private bool HasRoom()
    {
        _isCut |= _resources.Count >= MaxResources;
        return !_isCut;
    }

    private static string TypeNameOf(object resource) => resource is SepFile ? "File" : resource.GetType().Name;

    private async Task FollowAsync(WalkedLink link, int depth, CancellationToken cancel)
    {
        if (depth > MaxDepth || !_seen.Add(link.Href) || !HasRoom())
        {
            return;
        }

        Fetched? fetched = null;
        SepDocument document;
        try
        {
            fetched = await _http.FetchAsync(link.IsToList ? Sep2Http.PageOf(link.Href, 0, Limit) : link.Href, cancel);
            document = _http.Read(fetched);
        }
        catch (ClientException e)
        {
            await ShowUnreadAsync(link, fetched is null ? null : UntypedResource.Parse(fetched.Body), e, depth, cancel);
            return;
        }

        await ShowAsync(document.Value, link.Href, depth, document.Deviations, cancel);
    }

    /// <param name="xml">Null unless the answer is XML.</param>
    private async Task ShowUnreadAsync(
        WalkedLink link,
        UntypedResource? xml,
        ClientException failure,
        int depth,
        CancellationToken cancel
    )
    {
        if (xml is { IsModelled: false } && link.LeadsTo(xml.Type))
        {
            await ShowAsync(xml, link.Href, depth, [], cancel);
            return;
        }

        // A report that the device has not sent yet is no fault, and servers need not let a client read all that it may write.
        var absent = failure.Status is 204 or 403 or 404 or 405 or 501;
        _resources.Add(
            new(
                depth,
                PeerText.Printable(link.Target),
                PeerText.Printable(link.Href),
                absent ? $"not there ({failure.Status})" : "unreadable"
            )
        );
        if (!absent && !_findings.Exists(finding => finding.Text == failure.Message))
        {
            _findings.Add(new(failure.Trouble, false, failure.Message));
        }

        // One bad value must not hide what lies below it.
        await ShowChildrenAsync(xml is null ? [] : ChildrenOf(xml), depth, cancel);
    }

    private async Task ShowAsync(
        object resource,
        string? href,
        int depth,
        IReadOnlyList<string> deviations,
        CancellationToken cancel
    )
    {
        var untyped = resource as UntypedResource;
        _seen.Add(HrefOf(resource) ?? "");
        _resources.Add(
            new(
                depth,
                untyped is null ? TypeNameOf(resource) : PeerText.Printable(untyped.Type),
                href is null ? null : PeerText.Printable(href),
                untyped is null ? Summaries.Of(resource) : untyped.Summary,
                deviations.Count == 0 ? null : deviations
            )
        );
        await ShowChildrenAsync(ChildrenOf(resource), depth, cancel);
    }

    private async Task ShowChildrenAsync(IEnumerable<object> children, int depth, CancellationToken cancel)
    {
        foreach (var child in children.TakeWhile(child => child is WalkedLink || HasRoom()))
        {
            if (child is WalkedLink link)
            {
                await FollowAsync(link, depth + 1, cancel);
            }
            else
            {
                await ShowAsync(child, HrefOf(child), depth + 1, [], cancel);
            }
        }
    }
}
