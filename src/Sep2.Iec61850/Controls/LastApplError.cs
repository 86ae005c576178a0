namespace Sep2.Iec61850;

/// <summary>The variable in which a device says why a control failed: CntrlObj, Error, Origin, ctlNum, AddCause.</summary>
internal static class LastApplError
{
    public static readonly ObjectName Name = new("", "LastApplError");

    public static InformationReport Write(ObjectName item, MmsType type, MmsValue command, AddCause cause) =>
        new(
            new([Name]),
            [
                MmsValue.Structure(
                    MmsValue.Of(item.ToString()),
                    MmsValue.Signed(0),
                    type.Pick(command, "origin") ?? MmsValue.Structure(MmsValue.Signed(0), MmsValue.Of([])),
                    type.Pick(command, "ctlNum") ?? MmsValue.Unsigned(0),
                    MmsValue.Signed((int)cause)
                ),
            ]
        );

    /// <summary>The cause, if the report holds an error of this control. Its presence is the verdict: Error may well be 0.</summary>
    public static AddCause? Read(InformationReport report, ObjectName control)
    {
        if (report is not { Access.Variables: [var first, ..], Values: [var error, ..] } || first != Name)
        {
            return null;
        }

        var isAnothers =
            error.Items is [var item, ..]
            && ObjectName.TryParse(item.Text, out var name)
            && name.Constraint == "CO"
            && !control.Contains(name);
        return isAnothers ? null
            : error.Items is [_, _, _, _, var cause] ? (AddCause)cause.Raw
            : AddCause.Unknown;
    }
}
