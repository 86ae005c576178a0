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

public sealed record Finding(Trouble Trouble, bool Ok, string Text);

public sealed record Walk(IReadOnlyList<WalkedResource> Resources, IReadOnlyList<Finding> Findings);

/// <summary>Follows every link of a server, and says what would keep a client from working with it. It only reads.</summary>
public sealed class Walker(ServerAddress server, TimeProvider clock) : IDisposable
{
    public const int MaxResources = 5000;

    private const int MaxDepth = 32;

    private static readonly TimeSpan ClockTolerance = TimeSpan.FromSeconds(10);

    private readonly Sep2Http _http = new(server, clock);
    private readonly HashSet<string> _seen = [];
    private readonly List<WalkedResource> _resources = [];
    private readonly List<Finding> _findings = [];
    private bool _isCut;

    /// <summary>How many items of each list are read.</summary>
    public int Limit { get; init; } = 20;

    public async Task<Walk> WalkAsync(Pin? pin, CancellationToken cancel)
    {
        DeviceCapability? capability = null;
        await CheckAsync(server.Tls is null ? Trouble.Connection : Trouble.Tls, async () =>
        {
            capability = await _http.GetAsync<DeviceCapability>(server.Url.PathAndQuery, cancel);
            return $"{(server.Tls is null ? "The server answers" : "Each side trusts the other's certificate")}, and the edition is {_http.Edition}.";
        });
        if (capability is not null)
        {
            await DiagnoseAsync(capability, pin, cancel);
            await FollowAsync(new Link { Href = server.Url.PathAndQuery }, 0, cancel);
        }

        return new(
            _resources,
            _isCut
                ? [.. _findings, new(Trouble.Resource, true, $"The walk stopped after {MaxResources} resources.")]
                : _findings
        );
    }

    public void Dispose() => _http.Dispose();

    private static IEnumerable<object> ChildrenOf(object resource) =>
        resource
            .GetType()
            .GetProperties()
            .Where(property => !property.Name.EndsWith("Xml", StringComparison.Ordinal))
            .Select(property => property.GetValue(resource))
            .SelectMany(value =>
                value is IList items and not byte[] && Sep2Http.LengthOf(resource) is not null
                    ? items.OfType<Resource>()
                : value is Link link ? [link]
                : Enumerable.Empty<object>()
            );

    private async Task DiagnoseAsync(DeviceCapability capability, Pin? pin, CancellationToken cancel)
    {
        Enrolment? enrolment = null;
        await CheckAsync(Trouble.Registration, async () =>
        {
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

    private async Task FollowAsync(Link link, int depth, CancellationToken cancel)
    {
        if (depth > MaxDepth || !_seen.Add(link.Href) || !HasRoom())
        {
            return;
        }

        SepDocument document;
        try
        {
            document = await _http.ReadAsync(
                link is ListLink ? Sep2Http.PageOf(link.Href, 0, Limit) : link.Href,
                cancel
            );
        }
        catch (ClientException e)
        {
            // A report that the device has not sent yet is no fault, and servers need not let a client read all that it may write.
            var absent = e.Status is 204 or 403 or 404 or 405 or 501;
            _resources.Add(
                new(
                    depth,
                    link.GetType().Name[..^"Link".Length],
                    PeerText.Printable(link.Href),
                    absent ? $"not there ({e.Status})" : "unreadable"
                )
            );
            _findings.AddRange(
                absent || _findings.Exists(finding => finding.Text == e.Message)
                    ? []
                    : [new(e.Trouble, false, e.Message)]
            );
            return;
        }

        await ShowAsync(document.Value, link.Href, depth, document.Deviations, cancel);
    }

    private async Task ShowAsync(
        object resource,
        string? href,
        int depth,
        IReadOnlyList<string> deviations,
        CancellationToken cancel
    )
    {
        _seen.Add((resource as Resource)?.Href ?? "");
        _resources.Add(
            new(
                depth,
                resource.GetType().Name,
                href is null ? null : PeerText.Printable(href),
                Summaries.Of(resource),
                deviations.Count == 0 ? null : deviations
            )
        );
        foreach (var child in ChildrenOf(resource).TakeWhile(child => child is Link || HasRoom()))
        {
            await (
                child is Link link
                    ? FollowAsync(link, depth + 1, cancel)
                    : ShowAsync(child, ((Resource)child).Href, depth + 1, [], cancel)
            );
        }
    }
}
