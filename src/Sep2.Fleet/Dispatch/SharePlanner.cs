namespace Sep2.Fleet;

/// <summary>Computes each member's shares of a group's targets. It stores nothing.</summary>
/// <param name="energy">It serves one plan, which leaves in it the charge that it expects of each battery.</param>
internal sealed class SharePlanner(ModeSupport support, EnergyOutlook energy)
{
    public SharePlan Plan(ShareRequest request)
    {
        if (request.Targets.Count == 0)
        {
            return new([], []);
        }

        var trials = new TrialShares(request.Group, request.Targets);
        var members = new PlannedMember[request.Members.Count];
        for (var index = 0; index < members.Length; index++)
        {
            var entry = request.Members[index];
            members[index] = new PlannedMember(entry, support.TraitsOf(entry), request, trials, energy);
        }

        var allotments = new Allotter(members, request, energy).Allot();
        return new(allotments, Array.ConvertAll(members, member => member.ToShares()));
    }
}
