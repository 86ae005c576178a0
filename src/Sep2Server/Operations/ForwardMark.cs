using Sep2.Fleet;

namespace Sep2Server.Operations;

/// <summary>How far the audit trail has been forwarded to syslog.</summary>
[StoredAs("forwardMark")]
internal sealed record ForwardMark(string Position) : LiveRecord
{
    public override string Path() => "audit-forwarded";
}

internal sealed class ForwardMarkIndex : IIndex
{
    private volatile ForwardMark? _mark;

    public ForwardMark? Mark => _mark;

    void IIndex.Apply(Commit commit)
    {
        foreach (var (mark, _) in commit.WritesOf<ForwardMark>())
        {
            _mark = mark;
        }
    }
}
