using System.Text.Json;
using System.Text.Json.Serialization;
using Sep2.Iec61850;

namespace Sep2.Stations;

/// <summary>Keeps an IED's orders on disk together with the schedules that follow from them. Use it from one caller at a time.</summary>
internal sealed class OrderBook(OrderPort port, Iec61850StationOptions options, TimeProvider clock)
{
    private static readonly JsonSerializerOptions Format = new()
    {
        Converters = { new TextConverterFactory(), new JsonStringEnumConverter() },
    };

    private static readonly TimeSpan RenewalPause = TimeSpan.FromMinutes(1);

    private StationMemory? _known;
    private DateTimeOffset _renewalPausedUntil;
    private (DateTimeOffset Day, decimal RatedW) _revised;
    private LoadRatings _revisedLoads = LoadRatings.None;
    private (GroupRatings Of, LoadRatings Each) _loads = (GroupRatings.None, LoadRatings.None);

    public Orders Orders { get; private set; } = new(options.Group);

    /// <summary>Takes what the store has, after a start or a change on another node.</summary>
    /// <returns>Whether that was news.</returns>
    public bool Load()
    {
        if (port.Memory is not { } stored || ReferenceEquals(stored, _known))
        {
            return false;
        }

        // Orders for one group never pass to another.
        (_known, Orders) = (
            stored,
            JsonSerializer.Deserialize<Orders>(stored.Content, Format) is { } orders && orders.Group == options.Group
                ? orders
                : new(options.Group)
        );
        return true;
    }

    /// <returns>Why it was refused, or null once it is on disk.</returns>
    public async Task<string?> TakeAsync(ScheduleChange change) =>
        change.Schedule?.Values.Select(value => Check(change.Kind, value)).FirstOrDefault(fault => fault is not null)
        ?? await StoreAsync(change.Peer, Orders with { Schedules = change.Enabled });

    /// <inheritdoc cref="TakeAsync(ScheduleChange)"/>
    public async Task<string?> TakeAsync(SettingChange change) =>
        change.Setting != DrctSetting.WMax
            ? $"a group has no {change.Setting} to set"
            : Check(ScheduleKind.Limit, change.Value)
                ?? await StoreAsync(
                    change.Peer,
                    Orders with
                    {
                        WMax = change.Value < (float)port.Plant.Ratings.InjectW ? change.Value : null,
                    }
                );

    /// <summary>Extends what repeats, and keeps a limit in watts right when the members change.</summary>
    /// <returns>Why that failed, or null.</returns>
    public async Task<string?> RenewAsync(decimal ratedW)
    {
        var basis = (clock.GetUtcNow().Floor(TimeSpan.FromDays(1)), ratedW);
        var loads = LoadsFor(Orders);
        var isCurrent = basis == _revised && loads.IsSameAs(_revisedLoads);
        if (isCurrent || (Orders.Schedules.Count == 0 && Orders.WMax is null) || !port.OwnsDispatch)
        {
            return null;
        }

        if (clock.GetUtcNow() < _renewalPausedUntil)
        {
            return null;
        }

        // A renewal that the store did not take is still due.
        var failure = await StoreAsync($"station:{options.Name}", Orders);
        if (failure is null)
        {
            _revised = basis;
        }
        else
        {
            _renewalPausedUntil = clock.GetUtcNow() + RenewalPause;
        }

        return failure;
    }

    private string? Check(ScheduleKind kind, double value) =>
        kind switch
        {
            ScheduleKind.SetPoint => port.Check(Mode.TargetW, value * options.Sign),
            ScheduleKind.Limit => port.Check(Mode.MaxLimWPct, 0)
                ?? (port.Plant.Ratings.InjectW == 0 ? "the group has no rating to take a share of" : null),
            ScheduleKind.LoadLimit => port.Check(Mode.LoadLimW, Orders.LoadLimitW(value)),
            _ => port.Check(Mode.Connect, value),
        };

    // Reading every member's rating is needed only while consumption is limited, and only after a change.
    private LoadRatings LoadsFor(Orders orders)
    {
        var limitsLoad = orders.Schedules.Any(schedule => schedule.Kind == ScheduleKind.LoadLimit);
        if (!limitsLoad)
        {
            return LoadRatings.None;
        }

        if (port.Plant.Ratings is var ratings && ratings != _loads.Of)
        {
            _loads = (ratings, LoadRatings.Of(port.Plant.Members));
        }

        return _loads.Each;
    }

    // Orders hold lists, so they are compared in their stored form. Another node may have stored newer ones.
    private bool AreStored(Orders orders) =>
        port.Memory is { } stored
        && stored.Content.AsSpan().SequenceEqual(JsonSerializer.SerializeToUtf8Bytes(orders, Format));

    private async Task<string?> StoreAsync(string actor, Orders orders)
    {
        var loads = LoadsFor(orders);
        var (next, revisions) = orders.Revise(
            clock.GetUtcNow().WholeSeconds(),
            port.Plant.Ratings.InjectW,
            loads,
            options.Sign
        );
        if (revisions.Count == 0 && AreStored(orders))
        {
            _revisedLoads = loads;
            return null;
        }

        var refusal = await port.ReviseAsync(actor, revisions, JsonSerializer.SerializeToUtf8Bytes(next, Format));
        if (refusal is null)
        {
            (Orders, _known) = (next, port.Memory);
            _revisedLoads = loads;
        }

        return refusal;
    }
}
