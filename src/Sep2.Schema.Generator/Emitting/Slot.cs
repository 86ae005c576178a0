using Sep2.Schema.Generator.Model;

namespace Sep2.Schema.Generator.Emitting;

/// <summary>
/// A member as a reader sees it. Editions that share a namespace are read with the union of their members,
/// because clients use newer ones without declaring the edition, and a dropped limit is worse than a deviation.
/// </summary>
internal sealed class Slot(WireMember member)
{
    /// <summary>The reader keeps one bit for each member that it has met.</summary>
    private const int MostMembers = 64;

    public WireMember Member { get; private set; } = member;

    public List<WireEdition> Editions { get; } = [];

    public bool IsRequired { get; private set; } = true;

    public static List<Slot> Merge(string owner, IEnumerable<(WireEdition Edition, WireType Type)> forms)
    {
        var slots = new List<Slot>();
        foreach (var (edition, type) in forms)
        {
            var position = -1;
            foreach (var member in type.Members.OrderBy(member => !member.IsAttribute))
            {
                var known = slots.FindIndex(slot => slot.Member.Name == member.Name);
                position = known >= 0 ? known : position + 1;
                if (known < 0)
                {
                    slots.Insert(position, new(member));
                }

                slots[position].Add(edition, member);
            }
        }

        return slots.Count <= MostMembers
            ? slots
            : throw new InvalidDataException($"{owner} has more than {MostMembers} members.");
    }

    private void Add(WireEdition edition, WireMember member)
    {
        Editions.Add(edition);
        IsRequired &= member.IsRequired;
        if (member.Companions.Count > 0 || member.Default is not null)
        {
            Member = member;
        }
    }
}
