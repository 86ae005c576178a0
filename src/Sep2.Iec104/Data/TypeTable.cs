using static Sep2.Iec104.TypeId;

namespace Sep2.Iec104;

/// <summary>The layout of each type, declared once.</summary>
public static class TypeTable
{
    private static readonly Layout?[] Layouts = Index(
        new(M_SP_NA_1, M_SP_TB_1, 1),
        new(M_DP_NA_1, M_DP_TB_1, 1),
        new(M_ST_NA_1, M_ST_TB_1, 2),
        new(M_BO_NA_1, M_BO_TB_1, 5),
        new(M_ME_NA_1, M_ME_TD_1, 3),
        new(M_ME_NB_1, M_ME_TE_1, 3),
        new(M_ME_NC_1, M_ME_TF_1, 5),
        new(M_IT_NA_1, M_IT_TB_1, 5),
        new(M_ME_ND_1, null, 2),
        new(M_EI_NA_1, null, 1),
        new(C_SC_NA_1, C_SC_TA_1, 1),
        new(C_DC_NA_1, C_DC_TA_1, 1),
        new(C_RC_NA_1, C_RC_TA_1, 1),
        new(C_SE_NA_1, C_SE_TA_1, 3),
        new(C_SE_NB_1, C_SE_TB_1, 3),
        new(C_SE_NC_1, C_SE_TC_1, 5),
        new(C_BO_NA_1, C_BO_TA_1, 4),
        new(C_IC_NA_1, null, 1),
        new(C_CI_NA_1, null, 1),
        new(C_RD_NA_1, null, 0),
        new(C_CS_NA_1, C_CS_NA_1, 0),
        new(C_TS_TA_1, C_TS_TA_1, 2)
    );

    public static bool IsMonitoring(this TypeId type) => Find(type) is not null && type is < C_SC_NA_1 or M_EI_NA_1;

    /// <summary>Whether the type operates the process, unlike an interrogation or a read.</summary>
    public static bool IsCommand(this TypeId type) => Find(type) is not null && type is >= C_SC_NA_1 and <= C_BO_TA_1;

    public static bool HasTimeTag(this TypeId type) => Find(type)?.Tagged == type;

    public static TypeId WithoutTimeTag(this TypeId type) => Find(type)?.Plain ?? type;

    public static TypeId WithTimeTag(this TypeId type) =>
        Find(type)?.Tagged ?? throw new ArgumentException($"{type} has no form with a time tag.", nameof(type));

    /// <summary>The octets of one object after its address, or null for an unknown type.</summary>
    internal static int? ElementSize(this TypeId type) => Find(type)?.Size + (type.HasTimeTag() ? TimeTag.Size : 0);

    private static Layout? Find(TypeId type) => (uint)type < Layouts.Length ? Layouts[(int)type] : null;

    private static Layout?[] Index(params Layout[] layouts)
    {
        var index = new Layout?[128];
        foreach (var layout in layouts)
        {
            index[(int)layout.Plain] = index[(int)(layout.Tagged ?? layout.Plain)] = layout;
        }

        return index;
    }

    private sealed record Layout(TypeId Plain, TypeId? Tagged, int Size);
}
