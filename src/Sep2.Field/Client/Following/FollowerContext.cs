using System.Text.Json;
using Microsoft.Extensions.Logging;
using Sep2.Links;
using Sep2.Schema;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>What the client lends to each <see cref="IFollower"/>. Either side may call it.</summary>
internal sealed class FollowerContext(ClientState state, Random random, ILogger log)
{
    private int _version;

    /// <summary>Raised when a follower has something to tell the server.</summary>
    public event Action<IFollower>? PollWanted;

    public ServerClock Clock => state.Clock;

    public ILogger Log => log;

    public Random Random => random;

    /// <summary>The orders that the device followed at its last step. Null while it is out of reach.</summary>
    public WantedModes? Applied { get; set; }

    /// <summary>The device's own settings. Null while it is out of reach.</summary>
    public DerRatings? Ratings { get; set; }

    /// <summary>As of the device's last step. Null while it is out of reach.</summary>
    public DerReading? Reading { get; set; }

    public OwnOrders Own { get; } = new();

    /// <summary>Rises whenever a follower saves its state.</summary>
    public int Version => Volatile.Read(ref _version);

    /// <inheritdoc cref="ClientState.Complain"/>
    public void Complain(string complaint) => state.Complain(complaint);

    /// <summary>Queues a Response, which outlasts a restart. It gets the time of this call, and our LFDI.</summary>
    public void Respond(string replyTo, Response response) =>
        state.Messages.Add(Message.Of(response, replyTo, state.Seconds));

    /// <summary>Waits for a write. What the server will never take is logged, and must not hold up the polls.</summary>
    public async Task UnlessRefusedAsync(string what, Task writing)
    {
        try
        {
            await writing;
        }
        catch (ClientException e) when (e.IsFinal || e.Status == 501)
        {
            Complain($"The server does not take {what}. {e.Message}");
        }
    }

    public void PollSoon(IFollower follower) => PollWanted?.Invoke(follower);

    /// <returns>Null if nothing usable was saved under the name.</returns>
    public T? Load<T>(string name)
        where T : class
    {
        try
        {
            return state.Followed.TryGetValue(name, out var saved) ? saved.Deserialize<T>(StateFolder.Format) : null;
        }
        catch (JsonException e)
        {
            Complain($"The saved {name} are damaged, and are fetched again. {e.Message}");
            return null;
        }
    }

    /// <summary>Keeps a follower's state through a restart. Call it only when that has changed.</summary>
    public void Save<T>(string name, T followed)
        where T : class
    {
        var json = JsonSerializer.SerializeToElement(followed, StateFolder.Format);
        state.Save(saved => saved with { Followed = saved.Followed.SetItem(name, json) });
        Interlocked.Increment(ref _version);
    }
}
