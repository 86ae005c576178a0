using Sep2.Fleet;

namespace Sep2.Admin;

/// <summary>One row for as long as a mode keeps its value and its source, whatever the other modes do.</summary>
/// <param name="Losses">The controls that it wins over at some time.</param>
internal sealed record TimelineRow(Interval Interval, AppliedMode Applied, IReadOnlyList<Loss> Losses)
{
    public static List<TimelineRow> Of(IEnumerable<DesiredState> timeline, int most)
    {
        var rows = new List<TimelineRow>();
        foreach (var state in timeline)
        {
            foreach (var applied in state.Applied)
            {
                var losses = state.Losses.Where(loss => IsWonBy(loss, applied));
                var running = rows.FindLastIndex(row =>
                    row.Applied == applied && row.Interval.End == state.Interval.Start
                );
                if (running >= 0)
                {
                    var row = rows[running];
                    rows[running] = new(
                        row.Interval with
                        {
                            End = state.Interval.End,
                        },
                        applied,
                        [.. row.Losses.Union(losses)]
                    );
                }
                else if (rows.Count < most)
                {
                    rows.Add(new(state.Interval, applied, [.. losses]));
                }
            }
        }

        return rows;
    }

    private static bool IsWonBy(Loss loss, AppliedMode applied)
    {
        var (lost, won) = (loss.Setting.Mode, applied.Setting.Mode);
        var isSameQuantity = lost == won || (lost.IsRealSetPoint && won.IsRealSetPoint);
        return isSameQuantity && loss.Winner == applied.Order && loss.Order.Control is not null;
    }
}
