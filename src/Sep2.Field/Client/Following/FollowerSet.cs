using Microsoft.Extensions.Logging;
using Sep2.Links;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>The followers of one client, as its two sides use them.</summary>
internal sealed class FollowerSet
{
    private readonly FollowerContext _context;
    private bool _hasStepped;

    public FollowerSet(TranslatorOptions options, ClientState state, ILogger log)
    {
        _context = new(state, options.Random, log);
        IFollower[] files = options.Files is { } folder ? [new FileFollower(_context, folder.MfModel, folder)] : [];
        All = [.. options.Followers?.Invoke(_context) ?? Followers.OfClient(_context, options), .. files];
    }

    /// <inheritdoc cref="FollowerContext.PollWanted"/>
    public event Action<IFollower>? PollWanted
    {
        add => _context.PollWanted += value;
        remove => _context.PollWanted -= value;
    }

    public IReadOnlyList<IFollower> All { get; }

    /// <inheritdoc cref="FollowerContext.Version"/>
    public int Version => _context.Version;

    /// <summary>The DER controls' orders, together with what the followers ask of the device.</summary>
    public WantedModes AddOwnOrders(DateTimeOffset now, WantedModes orders)
    {
        // After a restart, an event that still runs must not be released for a step.
        if (!_hasStepped)
        {
            Step(now, null, null, null);
        }

        return orders with
        {
            Modes = _context.Own.AddedTo(orders.Modes),
        };
    }

    /// <inheritdoc cref="IFollower.Step"/>
    public DateTimeOffset? Step(DateTimeOffset now, DerRatings? ratings, DerReading? reading, WantedModes? applied)
    {
        _hasStepped = true;
        _context.Ratings = ratings;
        _context.Reading = reading;
        _context.Applied = applied;
        return All.Min(follower => follower.Step(now, reading));
    }
}
