using Sep2.Fleet;
using Sep2.Schema;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>Asks for the energy that a store needs, and follows what is granted. It asks again only once its window has passed.</summary>
internal sealed class ReservationFollower(FollowerContext context, IReservingStore store) : IFollower
{
    private const string SavedName = "flow requests";

    private readonly FollowedEvents<FlowReservationResponse> _grants = new(
        context,
        "flow grants",
        _ => new FlowReservationResponseResponse()
    )
    {
        Conflict = (one, other) => one.Subject.SequenceEqual(other.Subject),
        IsTaken = grant => store.HasTaken(FlowMessages.TermsOf(grant).PowerW),
    };

    private Asked? _asked = context.Load<Asked>(SavedName);

    public string Name => "Reserving energy";

    public IReadOnlyList<string> Subscribable { get; private set; } = [];

    public async Task<TimeSpan> PollAsync(ServerView server, CancellationToken cancel)
    {
        if (
            server.Enrolment.Device
            is not { FlowReservationRequestListLink: { } requests, FlowReservationResponseListLink: { } grants }
        )
        {
            Subscribable = [];
            return Wire.Rate(null);
        }

        await AskAsync(server.Http, requests.Href, cancel);
        var list = await FlowMessages.ReadGrantsAsync(server.Http, grants.Href, cancel);
        _grants.Take(list.FlowReservationResponse.Select(grant => (grant, (byte)0)));
        Subscribable = Wire.TakesSubscriptions(list.Subscribable) ? [grants.Href] : [];
        return Wire.Rate(list.PollRate);
    }

    public DateTimeOffset? Step(DateTimeOffset now, DerReading? reading)
    {
        var next = _grants.Step(now);

        // A grant may last longer than its energy does at full power.
        var flowing = _grants
            .InForce.Select(FlowMessages.TermsOf)
            .Where(terms =>
                Math.Abs(terms.PowerW) * (now - terms.Interval.Start).TotalHours < Math.Abs(terms.EnergyWh)
            );
        store.Follow(flowing.Select(terms => (double?)terms.PowerW).FirstOrDefault());
        return next;
    }

    // The request is saved before it is sent, so that a retry or a restart repeats it and makes no second one.
    private async Task AskAsync(Sep2Http http, string href, CancellationToken cancel)
    {
        var now = context.Clock.Now.WholeSeconds();
        if (!(now < _asked?.Terms.Interval.End))
        {
            if (store.NeedAt(now) is not { } need)
            {
                return;
            }

            context.Save(SavedName, _asked = new(FlowMessages.NewMrid(), need, now, IsSent: false));
        }

        if (_asked is { IsSent: false } asked)
        {
            await context.UnlessRefusedAsync(
                "our request for energy",
                http.PostAsync(href, FlowMessages.RequestOf(asked.Mrid, asked.Terms, asked.Created), cancel)
            );
            context.Save(SavedName, _asked = asked with { IsSent = true });
        }
    }

    internal sealed record Asked(byte[] Mrid, FlowTerms Terms, DateTimeOffset Created, bool IsSent);
}
