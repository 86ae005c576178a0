namespace Sep2.Fleet;

/// <summary>The rules that orders are judged by, with those of the past, so that a change of the settings alters no verdict.</summary>
public sealed class ComplianceRuleHistory : IIndex
{
    private volatile ComplianceRuleChanges _recorded = new([]);

    /// <summary>The rules for orders that begin from now on.</summary>
    public ComplianceRules Present => _recorded.Changes is [.., var last] ? last.Value : ComplianceRules.Standard;

    /// <summary>The rules that held when the order began.</summary>
    public ComplianceRules For(Control control)
    {
        var rules = ComplianceRules.Standard;
        foreach (var (changed, from) in _recorded.Changes)
        {
            if (from.Sequence < control.Created.Sequence || from.Time < control.Interval.Start)
            {
                rules = changed;
            }
        }

        return rules;
    }

    /// <summary>Records the rules of this node's settings, unless they hold already.</summary>
    public void Adopt(Change change, ComplianceRules rules)
    {
        if (rules == Present)
        {
            return;
        }

        change.Audit(
            new(
                "compliance.updated",
                $"graceSeconds {Present.Grace.TotalSeconds} to {rules.Grace.TotalSeconds}; tolerancePct {Present.TolerancePct} to {rules.TolerancePct}"
            )
        );
        change.Put(_recorded with { Changes = _recorded.Changes.Add(new(rules, Stamp.Pending)) });
    }

    void IIndex.Apply(Commit commit)
    {
        foreach (var (recorded, _) in commit.WritesOf<ComplianceRuleChanges>())
        {
            _recorded = recorded;
        }
    }
}

/// <param name="Changes">Oldest first. <see cref="ComplianceRules.Standard"/> held before the first.</param>
[StoredAs("complianceRules")]
internal sealed record ComplianceRuleChanges(ImmutableArray<Since<ComplianceRules>> Changes) : LiveRecord
{
    public override string Path() => "compliance-rules";

    public override StoredRecord At(Stamp commit) =>
        this with
        {
            Changed = commit,
            Changes = [.. Changes.Select(change => change.At(commit))],
        };
}
