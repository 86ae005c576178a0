using System.Collections.Concurrent;
using Microsoft.Extensions.Hosting;

namespace Sep2.Links;

/// <summary>Runs a <see cref="SharedLink"/> for each connection that this node owns, and tells each device when its timeline may have changed.</summary>
internal sealed class LinkSupervisor(
    IEnumerable<ILinkDriver> drivers,
    IOwnership ownership,
    LinkOutboxes outboxes,
    DeviceIndex deviceIndex,
    IFleetStore store,
    StoreFeed feed,
    Timelines timelines,
    FleetWriter writer,
    TimeProvider clock,
    SharedLinkFactory sharedLinks
) : BackgroundService
{
    private readonly Dictionary<LinkProtocol, ILinkDriver> _drivers = drivers.ToDictionary(driver => driver.Protocol);
    private readonly ConcurrentDictionary<Key, bool> _changed = [];
    private readonly ConcurrentDictionary<Key, LinkedDevice> _driven = [];
    private readonly Wake _wake = new();

    // The rest belongs to the loop.
    private readonly Dictionary<Key, string> _placeOf = [];
    private readonly Dictionary<string, HashSet<Key>> _devicesAt = [];
    private readonly Dictionary<string, SharedLink> _links = [];
    private readonly List<SharedLink> _retiring = [];

    // The devices that an earlier run of the server, or another node, may have driven last.
    private readonly HashSet<Key> _inherited = [];
    private int _ownershipChanged;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        feed.Applied += Follow;
        ownership.Changed += Reconsider;
        ownership.TunnelsMoved += Reconsider;
        try
        {
            var due = deviceIndex
                .After(null)
                .Where(entry => _drivers.ContainsKey(entry.Device.Link.Protocol))
                .Select(entry => entry.Key)
                .ToList();
            _inherited.UnionWith(due);
            while (true)
            {
                await ReconcileAsync(due, stoppingToken);
                await _wake.WaitAsync(stoppingToken);
                due =
                [
                    .. _changed
                        .Keys.Where(key => _changed.TryRemove(key, out _))
                        .Union(Interlocked.Exchange(ref _ownershipChanged, 0) == 1 ? _placeOf.Keys : []),
                ];
            }
        }
        finally
        {
            feed.Applied -= Follow;
            ownership.Changed -= Reconsider;
            ownership.TunnelsMoved -= Reconsider;
            await Task.WhenAll(_links.Values.Concat(_retiring).Select(link => link.Running));
        }
    }

    private static Key? DeviceConcernedBy(LiveRecord record) =>
        record switch
        {
            Device device => device.Key,
            Control control => control.Device?.Key,
            DeviceReport report => report.Device,
            OrderSeries series => series.Device,
            _ => null,
        };

    private void Reconsider()
    {
        Volatile.Write(ref _ownershipChanged, 1);
        _wake.Set();
    }

    private void Follow(Commit commit)
    {
        var concernsAll = false;
        foreach (var (record, _) in commit.Writes)
        {
            if (record is Device device)
            {
                _changed[device.Key] = true;
                _wake.Set();
            }

            concernsAll |= record is Group or Control { Device: null };
            if (DeviceConcernedBy(record) is { } key)
            {
                _driven.GetValueOrDefault(key)?.Changed.Set();
            }
        }

        foreach (var (_, device) in concernsAll ? _driven : [])
        {
            device.Changed.Set();
        }
    }

    private async Task ReconcileAsync(List<Key> due, CancellationToken stop)
    {
        var wanted = due.SelectMany(Move)
            .Distinct()
            .ToList()
            .ConvertAll(place => (Place: place, IsOurs: ownership.OwnsLink(place), Members: MembersAt(place)));
        _retiring.RemoveAll(link => link.Running.IsCompleted);
        foreach (var (place, isOurs, members) in wanted)
        {
            if (!isOurs)
            {
                _inherited.UnionWith(members.Driven.Select(device => device.Entry.Key));
            }

            if (
                _links.TryGetValue(place, out var link)
                && !(
                    isOurs
                    && link.Devices.Select(device => (device.Entry, device.Link))
                        .SequenceEqual(members.Driven.Select(device => (device.Entry, device.Link)))
                )
            )
            {
                link.Retire(isOurs ? "the devices on this link, or their settings, were changed" : null);
                link.Devices.ToList().ForEach(device => _driven.TryRemove(device.Entry.Key, out _));
                _links.Remove(place);
                _retiring.Add(link);
            }
        }

        foreach (var (place, _, (driven, refused)) in wanted.Where(item => item.IsOurs))
        {
            if (driven.Count > 0 && !_links.ContainsKey(place))
            {
                driven.ForEach(Adopt);
                var predecessors = _retiring.Where(old =>
                    old.Devices.Any(device =>
                        device.Link.Place() == place || driven.Exists(own => own.Entry == device.Entry)
                    )
                );
                _links[place] = sharedLinks.Create(_drivers[driven[0].Link.Protocol], driven);
                _links[place].Start(Task.WhenAll(predecessors.Select(old => old.Running)), stop);
            }

            await Task.WhenAll(refused.Select(item => item.Device.SetStatusAsync(connected: false, item.Reason)));
        }
    }

    private void Adopt(LinkedDevice device)
    {
        _driven[device.Entry.Key] = device;

        // Commands that were held back go out as soon as the store takes writes again.
        device.Outbox.OnRecovered = device.Resync;
        if (_inherited.Remove(device.Entry.Key))
        {
            device.Outbox.MaybeSent = UnrecordedCommands.Of(device, timelines, clock.GetUtcNow());
        }
    }

    /// <returns>The places that the device has left and come to.</returns>
    private IEnumerable<string> Move(Key key)
    {
        if (_placeOf.Remove(key, out var before))
        {
            _devicesAt[before].Remove(key);
            if (_devicesAt[before].Count == 0)
            {
                _devicesAt.Remove(before);
            }

            yield return before;
        }

        if (deviceIndex.Find(key)?.Device is { Enabled: true, Link: var link } && _drivers.ContainsKey(link.Protocol))
        {
            var place = _placeOf[key] = link.Place();
            (_devicesAt.GetValueOrDefault(place) ?? (_devicesAt[place] = [])).Add(key);
            yield return place;
        }
        else
        {
            _inherited.Remove(key);
        }
    }

    // The older device keeps its link, so that a slip in a new registration disturbs no running plant.
    private (List<LinkedDevice> Driven, List<(LinkedDevice Device, string Reason)> Refused) MembersAt(string place)
    {
        var (driven, refused) = (new List<LinkedDevice>(), new List<(LinkedDevice, string)>());
        var candidates = _devicesAt
            .GetValueOrDefault(place, [])
            .Select(key => deviceIndex.Find(key))
            .OfType<DeviceEntry>()
            .OrderBy(entry => (entry.Device.Created.Sequence, entry.Key))
            .Select(entry => new LinkedDevice(entry, outboxes, deviceIndex, store, writer, clock));
        foreach (
            var device in candidates.Where(device =>
                _drivers.ContainsKey(device.Link.Protocol) && device.Link.Place() == place
            )
        )
        {
            if (WhyRefused(device, driven) is { } reason)
            {
                refused.Add((device, reason));
            }
            else
            {
                driven.Add(device);
            }
        }

        return (driven, refused);
    }

    private string? WhyRefused(LinkedDevice device, List<LinkedDevice> driven)
    {
        if (driven is [var first, ..] && !first.Link.SharesConnectionWith(device.Link))
        {
            return $"device '{first.Entry.Device.Id}' is reached there with another protocol or other TLS, or has another second address";
        }

        // One broker may have thousands of devices.
        var driver = _drivers[device.Link.Protocol];
        return driver.CanClash && driven.Find(other => driver.Clash(other.Link, device.Link)) is { } rival
            ? $"device '{rival.Entry.Device.Id}' already commands the same points there"
            : null;
    }
}
