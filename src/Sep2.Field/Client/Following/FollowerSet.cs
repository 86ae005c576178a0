using Microsoft.Extensions.Logging;
using Sep2.Links;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>The followers of one client, as its two sides use them.</summary>
internal sealed class FollowerSet
{
    private readonly FollowerContext _context;

    public FollowerSet(TranslatorOptions options, ClientState state, ILogger log)
    {
        _context = new(state, options.Random, log);
        IFollower[] files = options.Files is { } folder ? [new FileFollower(_context, folder.MfModel, folder)] : [];
        All = [.. options.Followers(_context), .. files];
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

    /// <inheritdoc cref="IFollower.Step"/>
    public DateTimeOffset? Step(DateTimeOffset now, DerReading? reading, WantedModes? applied)
    {
        _context.Applied = applied;
        return All.Min(follower => follower.Step(now, reading));
    }
}
