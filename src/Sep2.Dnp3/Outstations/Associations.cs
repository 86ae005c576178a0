namespace Sep2.Dnp3;

/// <summary>The associations of an outstation: one for each connection, and one for each master that is away.</summary>
internal sealed class Associations(int eventLimit)
{
    private const int MaxAway = 64;

    // The first master to connect gets the events since the start. Those that are away are in the order of leaving.
    public List<Association> All { get; } = [new(new(eventLimit))];

    /// <remarks>
    /// A master that is still connected gets a copy. Its old connection may be dead without our knowing, or a second
    /// program may run on its host, and neither must cost it an event.
    /// </remarks>
    public Association Open(string master)
    {
        var known = All.FindAll(association => association.Master == master || association.Master is null);
        var opened = known.Find(association => association.Connection is null);
        if (opened is null)
        {
            known.ForEach(association => association.MayBeDead = true);
            opened = known.LastOrDefault()?.Copy() ?? new(new(eventLimit));
        }

        opened.Master = master;
        All.Remove(opened);
        All.Add(opened);
        return opened;
    }

    public void Close(Association closed)
    {
        closed.Connection = null;
        closed.Events.Release();
        All.Remove(closed);
        var others = All.FindAll(other => other.Master == closed.Master);

        // A first connection that was used beside the second is a program of its own, which will want its events.
        var isAwaited = !closed.IsSecond && !closed.MayBeDead;
        if (others.Count > 0 && !isAwaited)
        {
            others[0].IsSecond &= closed.IsSecond;
            return;
        }

        (closed.IsSecond, closed.MayBeDead) = (false, false);

        All.Add(closed);

        // A master that is forgotten sees a restart when it comes back.
        if (All.FindAll(association => association.Connection is null) is { Count: > MaxAway } away)
        {
            All.Remove(away[0]);
        }
    }
}
